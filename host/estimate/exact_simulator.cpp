#include "host/estimate/exact_simulator.hpp"

#include <cmath>

namespace brink {

// Regimes without a stationary law give no mean, unless they make no difference.
std::vector<double> ExactSimulator::means_at(const Point& point) const {
  const PointValues values = problem_.parameters.at(point);
  const std::vector<double> first = evaluate_({.parameters = values.slots[0]});
  const auto law = values.slots.size() > 1 ? values.generator.stationary_law() : std::nullopt;
  std::vector<double> means = first;
  for (std::size_t regime = 1; regime < values.slots.size(); ++regime) {
    const std::vector<double> own = evaluate_({.parameters = values.slots[regime]});
    for (std::size_t k = 0; k < own.size(); ++k) {
      if (own[k] != first[k]) means[k] += (law ? (*law)[regime] : NAN) * (own[k] - first[k]);
    }
  }
  return means;
}

const Scales& ExactSimulator::scales_at(const Point& point) {
  const auto [entry, is_new] = scales_.try_emplace(point);
  if (is_new) {
    const std::vector<double> means = means_at(point);
    entry->second = {.value = means[0], .magnitude = means[1]};
  }
  return entry->second;
}

std::vector<Sample> ExactSimulator::run(const std::vector<Request>& requests, const std::string& /*stage*/) {
  scales_.clear();
  std::vector<Sample> samples;
  for (const auto& [points, runs] : requests) {
    Sample& sample = samples.emplace_back();
    for (const Point& point : points) {
      const std::vector<double> means = means_at(point);
      sample.remarks.log_variance = means[2];
      sample.estimates.emplace_back();
      for (const Run& run : runs) sample.estimates.back().emplace_back(run.paths / run.block, means[0]);
    }
  }
  return samples;
}

}  // namespace brink
