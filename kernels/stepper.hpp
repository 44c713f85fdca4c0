#pragma once

#include "kernels/brownian.hpp"
#include "kernels/path.hpp"
#include "kernels/scheme.hpp"
#include "kernels/span.hpp"

namespace brink::kernel {

// Takes a path through one span, with the update and the path's statistics fused. The model's generated
// step() evaluates its formulas at the start of a step, and hands them to the methods below.
template <class Model, class Real>
class Stepper {
  using Scalar = ScalarOf<Real>;

 public:
  BRINK_INLINE Stepper(const Path<Model, Real>& path, const Span<Scalar>& span)
      : state_(path.state),
        span_(span),
        h_(span.step),
        inverse_h_(Scalar(1) / span.step),
        // The host has judged the start itself, which needs no allowance for unseen crossings.
        stamp_delay_(kept(span.is_first ? infinity<Scalar>() : Scalar(0))) {
    BRINK_UNROLL
    for (int a = 0; a < Model::averages; ++a) sums_[a] = Real(0);
  }

  BRINK_INLINE void take_step(int n, const Real* constants, const Increments<Model, Real>& increments) {
    increments_ = &increments;
    stamp_ = Real(Scalar(n) * span_.grid_step + stamp_delay_);
    Model::step(constants, state_, Real(Scalar(n) * span_.grid_step), *this);
  }

  BRINK_INLINE void finish(Path<Model, Real>& path) {
    state_.leap = max(state_.leap, pace_ * h_);
    if (span_.to % span_steps == 0) state_.rebase();
    path.state = state_;
    BRINK_UNROLL
    for (int a = 0; a < Model::averages; ++a) {
      if (span_.weight > 0) path.integrals[a].add(sums_[a] * Real(span_.step * span_.weight));
    }
  }

  // What multiplies the coefficients of the noise.
  BRINK_INLINE Real dw(int j) const { return increments_->dw[j]; }
  BRINK_INLINE Real dw_squared_less_dt(int j) const { return dw(j) * dw(j) - h_; }
  BRINK_INLINE Real area(int pair) const { return increments_->area[pair]; }
  BRINK_INLINE Real dt() const { return h_; }

  BRINK_INLINE void average(int a, const Real& value) { sums_[a] = sums_[a] + value; }
  BRINK_INLINE void average(int a, const Real& value, const Real& noise) {
    sums_[a] = sums_[a] + value + noise * inverse_h_;
  }

  BRINK_INLINE void watch(int w, const Real& level, const Real& barrier) {
    state_.touched_at[w] = min_where_below(level, barrier, state_.touched_at[w], stamp_);
  }

  // Minus infinity marks a species that has yet to arrive, and no touch can lower it.
  BRINK_INLINE void await(int w, const Real& level, const Real& arrival) {
    Real& touched_at = state_.touched_at[w];
    touched_at =
        select(level > arrival, select(touched_at < Real(0), Real(infinity<Scalar>()), touched_at), touched_at);
  }

  // Only what depends on the state can blow up, so only that is held to the bound on a leap.
  BRINK_INLINE void limit_drift(const Real& drift) { pace_ = max_magnitude(pace_, drift); }
  BRINK_INLINE void limit_leap(const Real& drift, const Real& noise) {
    state_.leap = max_magnitude(state_.leap, drift * h_ + noise);
  }

  BRINK_INLINE void move_logarithm(int i, const Real& drift, const Real& noise) {
    state_.remainder[i] = (state_.remainder[i] + noise) + drift * h_;
  }

  template <int count>
  BRINK_INLINE void move_with_inflow(int i, const Real& growth, const Real& noise, const Real& outflow,
                                     const Inflow<Real> (&inflows)[count]) {
    const Real change = InflowStep<Real, count>(growth, outflow, inflows, h_).log_change(state_.offset[i]);
    state_.remainder[i] = (state_.remainder[i] + noise) + change;
  }

  BRINK_INLINE void move_unbounded(int i, const Real& drift, const Real& noise) {
    add_compensated(state_.offset[i], state_.remainder[i], drift * h_ + noise);
  }

  // The true path stays positive, so a step below zero is the scheme's failure and no extinction.
  BRINK_INLINE void move_positive(int i, const Real& drift, const Real& noise) {
    move_unbounded(i, drift, noise);
    state_.leap = select(state_.offset[i] < Real(0), Real(infinity<Scalar>()), state_.leap);
  }

  // A landing far below zero, measured by the species' usual size, is a blow-up.
  BRINK_INLINE void move_absorbing(int i, const Real& drift, const Real& noise, const Real& inverse_size) {
    const Real overshoot = add_with_absorption(state_.offset[i], state_.remainder[i], drift * h_, noise);
    state_.leap = max(state_.leap, overshoot * inverse_size);
  }

 private:
  State<Model, Real> state_;
  Span<Scalar> span_;
  Real h_;
  Real inverse_h_;
  Scalar stamp_delay_;
  Real sums_[at_least_one(Model::averages)];
  Real pace_ = Real(0);  // the largest drift
  Real stamp_ = Real(0);
  const Increments<Model, Real>* increments_ = nullptr;
};

}  // namespace brink::kernel
