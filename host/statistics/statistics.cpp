#include "host/statistics/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace brink {

double covariance_of(const kernel::Tally& tally) {
  return tally.count > 1 ? tally.comoment / (tally.count - 1) : NAN;
}

Estimate mean_of(const kernel::Tally& tally) {
  return {tally.count > 0 ? tally.mean_a : NAN, std::sqrt(std::max(covariance_of(tally), 0.0) / tally.count)};
}

Estimate mean_of(std::span<const double> values) {
  kernel::Tally tally{};
  for (const double value : values) tally = merged(tally, {1, value, value, 0});
  return mean_of(tally);
}

std::vector<kernel::Tally> totals_of(std::span<const kernel::Tally> blocks, std::size_t width) {
  std::vector<kernel::Tally> totals(width);
  for (std::size_t i = 0; i < blocks.size(); ++i) totals[i % width] = merged(totals[i % width], blocks[i]);
  return totals;
}

double certain_size(const Estimate& estimate) {
  return std::max(0.0, std::abs(estimate.value) - clearly * std::fmax(estimate.error, 0));
}

// The Cornish-Fisher expansion about the normal, good to 1e-3 there.
double student_95(int degrees) {
  const double z = z95;
  return z + (z * z * z + z) / (4 * degrees) +
         (5 * std::pow(z, 5) + 16 * z * z * z + 3 * z) / (96.0 * degrees * degrees);
}

Interval wilson_interval(double successes, double trials, double z) {
  if (trials == 0) return {NAN, NAN};
  const double centre = (successes + z * z / 2) / (trials + z * z);
  const double half = z * std::sqrt(successes * (trials - successes) / trials + z * z / 4) / (trials + z * z);
  return {successes == 0 ? 0 : centre - half, successes == trials ? 1 : centre + half};
}

}  // namespace brink
