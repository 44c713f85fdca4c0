#pragma once

#include "kernels/functions.hpp"
#include "kernels/launch.hpp"
#include "kernels/polynomials.hpp"

// How one species moves in one step of length h. `noise` is the stochastic part of the Milstein step (Kloeden
// and Platen 1992), in the species' own coordinate:
//   sum_j b_j dW_j + sum_jk (L_j b_k) I_jk.

#ifdef __CUDACC__
#define BRINK_RARELY BRINK_INLINE
#else
#define BRINK_RARELY __attribute__((noinline, cold))
#endif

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
template <class Real, int count>
class InflowStep {
 public:
  BRINK_INLINE InflowStep(const Real& growth, const Real& outflow, const Inflow<Real> (&inflows)[count],
                          const Real& step)
      : inflows_(inflows),
        h_(min(step, Real(most_outflow) * reciprocal(abs(outflow)))),
        q_(max(min(Real(2 * most_outflow) + growth * h_, outflow * h_), Real(0))),
        a_(growth * h_ + q_) {}

  // x'/x is 1 + phi(A) (A + forcing). Nearly always both are small, and short polynomials will do.
  BRINK_INLINE Real log_change(Real& offset) const {
    const Real change = expm1_ratio_near_zero(a_) * (a_ + forcing(Real(0)));
    const Real small_change = log_near_one_plus(change, Real(0));
    const auto is_small = abs(a_) + abs(change) < Real(0.25);
    return __builtin_expect(all(is_small), 1) ? small_change
                                              : select(is_small, small_change, any_change(offset));
  }

 private:
  // h I / x - q, with I / x divided by e^folds.
  BRINK_INLINE Real forcing(const Real& folds) const {
    Real total = -q_;
    BRINK_UNROLL
    for (int k = 0; k < count; ++k) total = total + h_ * exp_sum(inflows_[k].large - folds, inflows_[k].small);
    return total;
  }

  // I / x can overflow, so a whole number of e-folds may go straight into the offset.
  BRINK_INLINE Real any_change(Real& offset) const {
    Real largest = inflows_[0].large + inflows_[0].small;
    BRINK_UNROLL
    for (int k = 1; k < count; ++k) largest = max(largest, inflows_[k].large + inflows_[k].small);
    const Real folds = floor(max(largest - Real(40), Real(0)));
    offset = offset + folds;
    return log_of_ratio(away_from_zero(a_), forcing(folds));
  }

  // One copy serves every patch, which keeps a large model quick to compile.
  static BRINK_RARELY Real log_of_ratio(Real a, Real push) {
    return log(exp(max(a, Real(-80))) + expm1(a) / a * push);
  }

  const Inflow<Real> (&inflows_)[count];
  Real h_;
  Real q_;
  Real a_;
};

}  // namespace brink::kernel
