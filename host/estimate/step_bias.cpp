#include "host/estimate/step_bias.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/support/invariant.hpp"

namespace brink {

Bias Bias::from(const Estimate& difference) {
  const double certain = certain_size(difference);
  return {std::abs(difference.value) + certain, 2 * certain};
}

Estimate combination(const BlockSeries& series, const std::vector<double>& weights) {
  invariant(weights.size() <= series.size(), "each weight has a run");
  std::vector<double> total(series[0].size());
  for (std::size_t run = 0; run < weights.size(); ++run) {
    invariant(series[run].size() == total.size(), "runs on the same noise have the same blocks");
    for (std::size_t block = 0; weights[run] != 0 && block < total.size(); ++block)
      total[block] += weights[run] * series[run][block];
  }
  std::erase_if(total, [](double value) { return !std::isfinite(value); });
  return 2 * total.size() > series[0].size() ? mean_of(total) : Estimate{NAN, NAN};
}

std::vector<Run> at_three_steps(const Run& finest) {
  return {finest, finest.with_longer_step(2), finest.with_longer_step(4)};
}

Convergence::Convergence(const BlockSeries& series, int weak_order, double noise, double rounding)
    : weight(1.0 / ((1 << weak_order) - 1)),
      fine(combination(series, {-1, 1})),
      coarse(combination(series, {0, -1, 1})),
      between_extrapolations_(combination(series, {1 + weight, -1 - 2 * weight, weight})) {
  constexpr double slowest_fall = std::numbers::sqrt2;  // as at a root's bound
  fine.error = std::max(fine.error, noise);
  const auto fastest_fall_within = [&](double errors) {
    return (std::abs(coarse.value) + errors * coarse.error) /
           std::max(0.0, std::abs(fine.value) - errors * fine.error - rounding);
  };
  fall = std::fmax(slowest_fall, std::fmin(std::exp2(weak_order), fastest_fall_within(z95)));
  is_falling_ = !std::isnan(fine.value + coarse.value) && !(fastest_fall_within(clearly) < slowest_fall);
}

// The coarser difference guards against the finer one being small by a chance cancellation of orders.
Estimate Convergence::bound() const {
  constexpr double for_higher_orders = 1.2;
  if (std::isnan(fine.value + coarse.value)) return {NAN, NAN};
  return {for_higher_orders * std::max(std::abs(fine.value), std::abs(coarse.value) / fall) / (fall - 1),
          std::max(fine.error, coarse.error / fall) / (fall - 1)};
}

// Its distance from the same extrapolation at twice the steps bounds what is left.
Bias Convergence::left_after_extrapolating() const {
  return Bias::from(is_falling_ ? between_extrapolations_ : bound());
}

}  // namespace brink
