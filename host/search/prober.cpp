#include "host/search/prober.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace brink {
namespace {

int block_for(std::int64_t paths) {
  return static_cast<int>(std::bit_floor<std::uint64_t>(std::max<std::int64_t>(1, paths / 32)));
}

// A difference is the bias itself only if the bias falls fast, so its certain part counts twice.
Bias bias_from(const Estimate& difference) {
  const double certain = certain_size(difference);
  return {std::abs(difference.value) + certain, 2 * certain};
}

Estimate combination(const std::vector<std::vector<double>>& series, const std::vector<double>& weights) {
  std::vector<double> total(series[0].size());
  for (std::size_t run = 0; run < weights.size(); ++run) {
    for (std::size_t block = 0; block < total.size(); ++block)
      total[block] += weights[run] * series[run][block];
  }
  return mean_of(total);
}

std::vector<double> estimates_by_block(const std::vector<Blocks>& at_each_point, std::size_t width,
                                       const Criterion::Reader& reader) {
  std::vector<double> estimates;
  for (std::size_t first = 0; first < at_each_point[0].size(); first += width) {
    std::vector<std::span<const Tally>> block;
    block.reserve(at_each_point.size());
    for (const Blocks& blocks : at_each_point) block.push_back(std::span(blocks).subspan(first, width));
    estimates.push_back(reader.value(block));
  }
  return estimates;
}

// `series` are a full probe's runs: at h, 2h and 4h, then any tests of the burn-in, then any bulk run.
void extrapolate(const std::vector<std::vector<double>>& series, const Effort& effort, bool tests_burn_in,
                 Reading& reading) {
  // Richardson: 2 r(h) - r(2h) cancels the first-order bias. Its distance from 2 r(2h) - r(4h) bounds what is
  // left.
  for (std::size_t block = 0; block < series[0].size(); ++block) {
    reading.blocks[block] = 2 * series[0][block] - series[1][block];
    if (effort.boost > 0) reading.blocks[block] += series.back()[block] - series[2][block];
  }
  reading.step = bias_from(combination(series, {2, -3, 1}));
  reading.coarse_blocks = series[2];

  const double per_path = std::sqrt(effort.paths) * reading.error_factor;
  reading.spread = combination(series, {2, -1}).error * per_path;
  reading.correction_spread = combination(series, {2, -1, -1}).error * per_path;
  reading.coarse_spread =
      mean_of(effort.boost > 0 ? series.back() : series[2]).error * per_path * std::sqrt(1 << effort.boost);
  if (!tests_burn_in) return;

  // Paths that start later join the others as they forget their start, so that difference has little noise. The
  // second half of the window is noisy, and is heeded only where it clearly differs, as under a very slow
  // drift.
  const Bias of_start = bias_from(combination(series, {0, 0, 1, -1}));
  const Bias of_trend = bias_from(combination(series, {0, 0, 1, 0, -1}));
  reading.burn_in = {of_start.bound + of_trend.certain, of_start.certain + of_trend.certain};
}

std::vector<Tally> totals_of(const Blocks& blocks, std::size_t width) {
  std::vector<Tally> totals(width);
  for (std::size_t i = 0; i < blocks.size(); ++i) totals[i % width] = merged(totals[i % width], blocks[i]);
  return totals;
}

}  // namespace

std::vector<Prober::Run> Prober::runs_of(const Probe& probe) {
  if (probe.depth == Probe::Depth::quick) return {Run::fine};
  if (probe.depth == Probe::Depth::coarse) return {Run::coarse};
  std::vector<Run> runs = {Run::fine, Run::double_step, Run::coarse};
  if (probe.criterion->is_long_run()) runs.insert(runs.end(), {Run::late_start, Run::late_half});
  if (probe.effort.boost > 0) runs.push_back(Run::bulk);
  return runs;
}

// Every time that matters falls on the coarsest grid, so that all runs cover the same window.
TimeSpan Prober::time_for(const Criterion& criterion, const Effort& effort) const {
  TimeSpan time = study_.time;
  const auto whole = [](double quotient) { return std::max(1.0, std::ceil(quotient * (1 - 1e-12))); };
  if (criterion.is_long_run()) {
    const double grain = 8 * time.step;
    const double burn_in = time.burn_in > 0 ? time.burn_in : time.end / 4;
    time.burn_in = std::ldexp(whole(burn_in / grain) * grain, effort.stretch);
    time.end = time.burn_in + std::ldexp(whole((time.end - burn_in) / grain) * grain, effort.stretch);
  } else {
    time.step = time.end / (4 * whole(time.end / (4 * time.step)));
    time.burn_in = 0;
  }
  time.step = std::ldexp(time.step, -effort.refinement);
  return time;
}

kernel::Plan Prober::plan_of(const Probe& probe, Run run) const {
  TimeSpan time = time_for(*probe.criterion, probe.effort);
  time.step *= coarsening_of(run);
  const int substeps = run == Run::bulk ? 1 : coarsening_of(run);
  kernel::Plan plan = plan_for(time, study_.seed, probe.criterion->experiment().recipe(), substeps);
  constexpr std::uint32_t bulk_replicates = 1000;
  plan.replicate = probe.replicate + (run == Run::bulk ? bulk_replicates : 0);
  if (run == Run::late_start) plan.first_step = plan.burn_steps / 2;
  // A run that needed stretching has slow or cyclic parts, which a taper damps.
  const bool tapers = probe.criterion->needs_taper() || probe.effort.stretch > 0;
  set_window(plan, run == Run::late_half ? (plan.burn_steps + plan.steps) / 2 : plan.burn_steps, tapers);
  return plan;
}

double Prober::cost_of(const Probe& probe) const {
  const TimeSpan time = time_for(*probe.criterion, probe.effort);
  if (time.end / time.step > limits::steps || probe.effort.all_paths() > limits::paths) return INFINITY;
  double steps = 0;
  for (const Run run : runs_of(probe)) {
    const double duration = time.end - (run == Run::late_start ? time.burn_in / 2 : 0);
    steps += std::ldexp(duration / time.step / coarsening_of(run), boost_of(probe, run));
  }
  return steps * static_cast<double>(probe.effort.paths * std::ssize(probe.criterion->points_for(probe.point)));
}

std::vector<Reading> Prober::run(const std::vector<Probe>& probes, const std::string& stage) {
  if (probes.empty()) return {};
  struct Entry {
    Point point;
    Blocks* result;
  };
  std::map<std::tuple<Effort, std::uint32_t, Run>, std::size_t> job_of;
  std::vector<Job> jobs;
  std::vector<std::vector<Entry>> entries;
  std::vector<std::vector<std::vector<Blocks>>> results(probes.size());
  for (std::size_t p = 0; p < probes.size(); ++p) {
    const Probe& probe = probes[p];
    const std::vector<Point> points = probe.criterion->points_for(probe.point);
    const std::vector<Run> runs = runs_of(probe);
    results[p].assign(runs.size(), std::vector<Blocks>(points.size()));
    for (std::size_t r = 0; r < runs.size(); ++r) {
      const std::size_t job =
          job_of.try_emplace({probe.effort, probe.replicate, runs[r]}, jobs.size()).first->second;
      if (job == jobs.size()) {
        jobs.push_back({plan_of(probe, runs[r]), 0,
                        [&entries, job](std::int64_t i) { return entries[job][i].point; },
                        probe.effort.paths << boost_of(probe, runs[r]),
                        block_for(probe.effort.paths) << boost_of(probe, runs[r])});
        entries.emplace_back();
      }
      for (std::size_t i = 0; i < points.size(); ++i) entries[job].push_back({points[i], &results[p][r][i]});
      jobs[job].points = std::ssize(entries[job]);
    }
  }
  executor_.run(probes[0].criterion->experiment(), jobs, stage,
                [&](std::size_t job, std::int64_t point, auto tallies) {
                  entries[job][point].result->assign(tallies.begin(), tallies.end());
                });
  std::vector<Reading> readings;
  readings.reserve(probes.size());
  for (std::size_t p = 0; p < probes.size(); ++p) readings.push_back(read(probes[p], results[p]));
  return readings;
}

Reading Prober::read(const Probe& probe, const std::vector<std::vector<Blocks>>& results) const {
  const Criterion& criterion = *probe.criterion;
  const std::vector<Run> runs = runs_of(probe);
  const std::size_t width = criterion.experiment().recipe().tallies.size();
  const TimeSpan time = time_for(criterion, probe.effort);
  const Blocks& largest = (runs.back() == Run::bulk ? results.back() : results.front())[0];
  const Criterion::Reader reader =
      criterion.reader(probe.point, totals_of(largest, width), time.end - time.burn_in);
  Reading reading{.error_factor = reader.error_factor,
                  .log_variance = reader.log_variance,
                  .dying_resident = reader.dying_resident};

  std::vector<std::vector<double>> series;  // [run][block]
  for (std::size_t r = 0; r < runs.size(); ++r) {
    series.push_back(estimates_by_block(results[r], width, reader));
    const auto paths = static_cast<double>(probe.effort.paths << boost_of(probe, runs[r]));
    for (const Blocks& at_point : results[r]) {
      reading.failed_share = std::max(reading.failed_share, 1 - totals_of(at_point, width)[0].count / paths);
    }
  }
  reading.blocks = reading.coarse_blocks = series[0];
  const double root_paths = std::sqrt(probe.effort.paths);
  reading.spread = reading.standard_error() * root_paths;
  if (probe.depth == Probe::Depth::full) extrapolate(series, probe.effort, criterion.is_long_run(), reading);
  reading.resolution =
      criterion.resolution(std::abs(reading.value()), static_cast<double>(probe.effort.all_paths()));
  return reading;
}

}  // namespace brink
