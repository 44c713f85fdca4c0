#pragma once

#include "kernels/functions.hpp"
#include "kernels/launch.hpp"

// How one species moves in one step of length h. `noise` is the stochastic part of the Milstein step (Kloeden
// and Platen 1992), in the species' own coordinate:
//   sum_j b_j dW_j + sum_jk (L_j b_k) I_jk.

namespace brink::kernel {

// Compensated addition: the remainder keeps what the value is too coarse to take in.
template <class Real>
BRINK_INLINE void add_compensated(Real& value, Real& remainder, const Real& change) {
  const Real owed = change + remainder;
  const Real next = value + owed;
  remainder = owed - (next - value);
  value = next;
}

// For a species that can reach zero. There it has no noise, whose Milstein term would revive it, and it leaves
// only if its drift is positive. Returns how far below zero the step would have gone.
template <class Real>
BRINK_INLINE Real add_with_absorption(Real& value, Real& remainder, const Real& drift_step, const Real& noise) {
  const Real inflow = select(drift_step > Real(0), drift_step, Real(0));
  add_compensated(value, remainder, select(value <= Real(0), inflow, drift_step + noise));
  const Real overshoot = -value;
  remainder = select(value <= Real(0), Real(0), remainder);
  value = select(value <= Real(0), Real(0), value);
  return overshoot;
}

// One term of the inflow per head, as the logarithm large + small.
template <class Real>
struct Inflow {
  Real large;
  Real small;
};

// The change in log x under dx/dt = growth x + I, where `outflow` is the part of -growth that goes to other
// patches. It is the exponential Euler step
//   x' = x e^A + (h I - q x) (e^A - 1) / A,   A = growth h + q,
// which for any q and h leaves equilibria where they are, and is stable however empty the patch. With q =
// outflow h, what leaves one patch is exactly what reaches the others; q is held below that where x' could turn
// negative. Patches that would swap their whole contents in a step take a shorter one, which keeps them from
// ringing.
//
// I / x can overflow, so a whole number of e-folds may go straight into `offset`.
template <class Real, int count>
BRINK_INLINE Real log_change_with_inflow(Real& offset, const Real& growth, const Real& outflow,
                                         const Inflow<Real> (&inflows)[count], const Real& step) {
  const Real h = min(step, Real(most_outflow) * reciprocal(abs(outflow)));
  Real largest = inflows[0].large + inflows[0].small;
  BRINK_UNROLL
  for (int k = 1; k < count; ++k) largest = max(largest, inflows[k].large + inflows[k].small);
  const Real folds = floor(max(largest - Real(40), Real(0)));
  offset = offset + folds;

  const Real q = max(min(Real(2 * most_outflow) + growth * h, outflow * h), Real(0));
  Real forcing = -q;
  BRINK_UNROLL
  for (int k = 0; k < count; ++k) forcing = forcing + h * exp_sum(inflows[k].large - folds, inflows[k].small);

  const Real a = away_from_zero(growth * h + q);
  const Real phi = expm1(a) / a;
  // x'/x is 1 + change. Near 1 the logarithm needs the digits of `change`; near 0 those of e^A.
  const Real change = phi * (a + forcing);
  const auto is_mild = change > Real(-0.5);
  const Real ratio = select(is_mild, Real(1) + change, exp(max(a, Real(-80))) + phi * forcing);
  return log(ratio) + select(is_mild, (change - (ratio - Real(1))) * reciprocal(ratio), Real(0));
}

}  // namespace brink::kernel
