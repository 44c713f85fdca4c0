#include "host/estimate/prober.hpp"

#include <algorithm>
#include <bit>

#include "host/support/limits.hpp"

namespace brink {
namespace {

std::int64_t block_for(std::int64_t paths) {
  return static_cast<std::int64_t>(
      std::bit_floor<std::uint64_t>(std::max<std::int64_t>(1, paths / tuning::blocks)));
}

// [run][block]
BlockSeries series_of(const Probe& probe, const Sample& sample) {
  BlockSeries series = sample.estimates.back();
  if (probe.points.size() == 1) return series;
  const double width = probe.points[1].back() - probe.points[0].back();
  for (std::size_t run = 0; run < series.size(); ++run) {
    for (std::size_t block = 0; block < series[run].size(); ++block)
      series[run][block] = (series[run][block] - sample.estimates[0][run][block]) / width;
  }
  return series;
}

// `series` are a full probe's runs: at h, 2h and 4h, then any test of the burn-in, then any bulk run.
void extrapolate(const BlockSeries& series, const Effort& effort, const Simulator::Traits& traits,
                 Reading& reading) {
  // Where runs on the same noise hardly agree on which paths touch, as after many cuts, extrapolating would
  // only add noise. The finest run then stands, and its distance from the coarsest bounds its bias.
  const Convergence convergence(series, traits.weak_order, 0, traits.rounding * std::abs(reading.value()));
  const bool extrapolates = traits.is_long_run || convergence.fine.error <= 0.7 * mean_of(series[0]).error;
  const double w = extrapolates ? convergence.weight : 0;
  for (std::size_t block = 0; block < series[0].size(); ++block) {
    reading.blocks[block] = (1 + w) * series[0][block] - w * series[1][block];
    if (effort.bulk_doublings > 0) reading.blocks[block] += series.back()[block] - series[2][block];
  }
  reading.step =
      extrapolates ? convergence.left_after_extrapolating() : Bias::from(combination(series, {0.5, 0, -0.5}));
  reading.coarse_blocks = series[2];

  const double per_path = std::sqrt(effort.paths) * reading.error_factor;
  reading.spread = combination(series, {1 + w, -w}).error * per_path;
  reading.correction_spread = combination(series, {1 + w, -w, -1}).error * per_path;
  reading.coarse_spread = mean_of(effort.bulk_doublings > 0 ? series.back() : series[2]).error * per_path *
                          std::sqrt(1 << effort.bulk_doublings);
  if (!traits.is_long_run) return;

  // Paths that start later join the others as they forget their start, so that difference has little noise.
  reading.burn_in = Bias::from(combination(series, {0, 0, 1, -1}));
}

}  // namespace

std::vector<Run> Prober::runs_of(const Probe& probe) const {
  const Run finest{.step = probe.time.step,
                   .burn_in = probe.time.burn_in,
                   .end = probe.time.end,
                   .paths = probe.effort.paths,
                   .block = block_for(probe.effort.paths),
                   .replicate = probe.replicate,
                   .tapers = probe.tapers,
                   .may_start_late = true};
  if (probe.depth == Probe::Depth::quick) return {finest};
  Run coarsest = finest.with_longer_step(4);
  if (probe.depth == Probe::Depth::rough) coarsest.substeps = 1;
  if (probe.depth != Probe::Depth::full) return {coarsest};

  std::vector<Run> runs = at_three_steps(finest);
  if (traits_.is_long_run) runs.emplace_back(coarsest).starts_late = true;
  if (probe.effort.bulk_doublings > 0) {
    Run& bulk = runs.emplace_back(coarsest);
    bulk.substeps = 1;
    bulk.paths <<= probe.effort.bulk_doublings;
    bulk.block <<= probe.effort.bulk_doublings;
    bulk.replicate += tuning::bulk_replicates;
  }
  return runs;
}

double Prober::cost_of(const Probe& probe) const {
  if (!(probe.time.end / probe.time.step <= limits::steps) || probe.effort.all_paths() > limits::paths)
    return INFINITY;
  double steps = 0;
  for (const Run& run : runs_of(probe)) steps += run.path_steps();
  return steps * static_cast<double>(probe.points.size());
}

std::vector<Reading> Prober::run(const std::vector<Probe>& probes, const std::string& stage) const {
  if (probes.empty()) return {};
  std::vector<Request> requests;
  requests.reserve(probes.size());
  for (const Probe& probe : probes) requests.push_back({probe.points, runs_of(probe)});
  const std::vector<Sample> samples = simulator_.run(requests, stage);
  std::vector<Reading> readings;
  readings.reserve(probes.size());
  for (std::size_t p = 0; p < probes.size(); ++p) readings.push_back(read(probes[p], samples[p]));
  return readings;
}

Reading Prober::read(const Probe& probe, const Sample& sample) const {
  const BlockSeries series = series_of(probe, sample);
  Reading reading{.blocks = series[0],
                  .error_factor = sample.error_factor,
                  .coarse_blocks = series[0],
                  .remarks = sample.remarks};
  reading.spread = reading.standard_error() * std::sqrt(probe.effort.paths);
  if (probe.depth == Probe::Depth::full) extrapolate(series, probe.effort, traits_, reading);
  if (!traits_.is_long_run) {
    reading.resolution = 1 / static_cast<double>(probe.effort.all_paths());
    return reading;
  }

  // Runs cannot show a transient that is far longer than they are, so the pilot's bound on it counts too.
  const Scales& scales = scales_at(probe.points[0]);
  const double magnitude = scales.magnitude + reading.spread / probe.sensitivity;
  double unsettled = scales.residual(probe.time.burn_in, probe.time.end);
  if (!sample.remarks.rising_resident.empty()) unsettled = std::max(unsettled, magnitude);
  unsettled *= probe.sensitivity;
  reading.burn_in = {std::max(reading.burn_in.bound, unsettled), std::max(reading.burn_in.certain, unsettled)};

  // Two runs on the same noise round much alike.
  constexpr double rounding_of_a_difference = 0.4;
  reading.resolution = probe.points.size() == 1 ? traits_.rounding * magnitude
                                                : rounding_of_a_difference * traits_.rounding * magnitude /
                                                      (probe.points[1].back() - probe.points[0].back());
  return reading;
}

}  // namespace brink
