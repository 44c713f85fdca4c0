#include "host/estimate/path_simulators.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "host/estimate/batch.hpp"
#include "host/scales/step_choice.hpp"
#include "host/structure/conservation.hpp"
#include "host/support/invariant.hpp"

namespace brink {
namespace {

// Other species are watched only so that they can be absorbed.
std::vector<std::vector<int>> watches_for(const Problem& problem, const std::vector<int>& members) {
  std::vector<std::vector<int>> watches = {members};
  for (const Population& one : problem.equations.mortals()) {
    if (problem.study.absorbs && one.members != members) watches.push_back(one.members);
  }
  return watches;
}

LongRun average_of(const Problem& problem, Expr value) {
  const Conservation conservation(problem.equations, problem.parameters);
  return pruned({problem.equations.transformed(conservation.eliminating()),
                 {},
                 conservation.eliminating()(varying_part_of(problem, value)),
                 value->graph->number(0)});
}

}  // namespace

std::vector<Sample> PathSimulator::run(const std::vector<Request>& requests, const std::string& stage) {
  invariant(executor_ != nullptr, "a simulator is given an executor before it runs");
  prepare();
  Batch batch(experiment(), problem_.study.seed);
  std::vector<std::vector<std::vector<Blocks>>> results;  // [request][point][run]
  results.reserve(requests.size());
  for (const auto& [points, runs] : requests) {
    results.emplace_back(points.size(), std::vector<Blocks>(runs.size()));
    for (std::size_t r = 0; r < runs.size(); ++r) {
      Run run = runs[r];
      run.tapers = run.tapers || needs_taper(points[0]);
      for (std::size_t i = 0; i < points.size(); ++i)
        batch.add(run, place_of(points[i]), results.back()[i][r], setup_at(points[i]));
    }
  }
  batch.run(*executor_, stage);

  std::vector<Sample> samples(requests.size());
  for (std::size_t k = 0; k < requests.size(); ++k) {
    for (std::size_t i = 0; i < requests[k].points.size(); ++i)
      read(requests[k].points[i], requests[k].runs, results[k][i], samples[k]);
  }
  return samples;
}

void PathSimulator::read(const Point& point, const std::vector<Run>& runs, const std::vector<Blocks>& results,
                         Sample& sample) {
  const std::size_t width = experiment().recipe().tallies.size();
  const auto largest =
      std::max_element(runs.begin(), runs.end(), [](const Run& a, const Run& b) { return a.paths < b.paths; });
  const Reader estimate = reader(point, totals_of(results[largest - runs.begin()], width), *largest, sample);
  std::vector<std::vector<double>>& by_run = sample.estimates.emplace_back(runs.size());
  for (std::size_t r = 0; r < runs.size(); ++r) {
    for (std::size_t first = 0; first < results[r].size(); first += width)
      by_run[r].push_back(estimate(std::span(results[r]).subspan(first, width)));
    const double sound = totals_of(results[r], width)[0].count;
    sample.remarks.failed_share =
        std::max(sample.remarks.failed_share, 1 - sound / static_cast<double>(runs[r].paths));
  }
}

Measurements LongRunSimulator::basis() const {
  return {.starts_at_random = true, .pace = forecast_.pace(), .coupled = true};
}

PathSetup LongRunSimulator::setup_at(const Point& point) {
  const Scales& scales = forecast_.at(point);
  return {scales.calm_start, calm_factor * scales.rate};
}

PathSimulator::Reader InvasionSimulator::reader(const Point& point, std::span<const Tally> totals,
                                                const Run& run, Sample& sample) {
  return reader_of(rate_.read(problem().parameters.at(point), totals, {run.burn_in, run.end}, scales_at(point)),
                   sample);
}

PathSimulator::Reader PathSimulator::reader_of(const InvasionRate::Reading& reading, Sample& sample) {
  // Fitting k slopes to n paths shrinks the residuals, and leaves the slopes uncertain (Lavenberg and Welch
  // 1981).
  const double n = std::max(reading.sound_paths, 3.0);
  const double k = reading.controls_used;
  sample.error_factor = std::sqrt((n - 1) / (n - k - 1) * (n - 2) / (n - k - 2));
  sample.remarks.log_variance = reading.log_variance;
  sample.remarks.dying_resident = reading.dying_resident;
  sample.remarks.rising_resident = reading.rising_resident;
  return [reading](std::span<const Tally> block) { return reading.controlled(block); };
}

AverageSimulator::AverageSimulator(const Problem& problem, Expr value)
    : LongRunSimulator(problem, average_of(problem, value)),
      fixed_part_({fixed_part_of(problem, value)}),
      experiment_(problem, system().equations, measurements()) {}

Measurements AverageSimulator::measurements() const {
  Measurements measurements = basis();
  measurements.averages = {{system().value}};
  measurements.essential_averages = 1;
  return measurements;
}

PathSimulator::Reader AverageSimulator::reader(const Point& point, std::span<const Tally> /*totals*/,
                                               const Run& /*run*/, Sample& /*sample*/) {
  const double fixed = fixed_part_({.parameters = problem().parameters.at(point).slots[0]})[0];
  return [fixed](std::span<const Tally> block) { return fixed + mean_of(block[0]).value; };
}

// The first column counts the sound paths, and the second those that touched.
RiskSimulator::RiskSimulator(const Problem& problem, const std::vector<int>& members, double level)
    : PathSimulator(problem),
      experiment_(problem, problem.equations,
                  {.averages = {{problem.equations.graph->number(1)}},
                   .watches = watches_for(problem, members),
                   .coupled = true}),
      level_(level) {}

Simulator::Traits RiskSimulator::traits() const {
  constexpr double rarer_outcomes = 12;  // that should turn up at the boundary
  const double paths = std::min(1e9, rarer_outcomes / std::min(level_, 1 - level_));
  return {.is_long_run = false,
          .least_paths = std::bit_ceil(static_cast<std::uint32_t>(paths)),
          .weak_order = 1,
          .width = width()};
}

PathSimulator::Reader RiskSimulator::reader(const Point& /*point*/, std::span<const Tally> /*totals*/,
                                            const Run& /*run*/, Sample& /*sample*/) {
  return [this](std::span<const Tally> block) { return level_ - block[1].count / block[0].count; };
}

}  // namespace brink
