#include "host/search/line.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace brink {

Line::Line(Point others, const StudyData& study, SearchRange searched, const Prober& through, Point later)
    : point(std::move(others)),
      later_axes(std::move(later)),
      range(std::move(searched)),
      study_paths(study.paths),
      prober(&through),
      schedule(study, through.traits().is_long_run, scales_at(std::midpoint(range.from, range.to)).season) {}

Point Line::at(double value) const {
  Point whole = point;
  whole.push_back(value);
  whole.insert(whole.end(), later_axes.begin(), later_axes.end());
  return whole;
}

// A transient can change by all of itself over a quarter of the range.
double Line::sensitivity() const { return slope_within ? 4 / (range.to - range.from) : 1; }

Probe Line::probe(double value, Probe::Depth depth, const Effort& effort, std::uint32_t replicate) const {
  std::vector<Point> points = {at(value)};
  if (slope_within)
    points = {at(std::max(slope_within->low, value - slope_offset())),
              at(std::min(slope_within->high, value + slope_offset()))};
  // A horizon that brink chose has slow or cyclic parts in it, which a taper damps.
  return {std::move(points), depth,        effort, schedule.time_for(effort), !schedule.is_own_horizon(effort),
          replicate,         sensitivity()};
}

Effort Line::first_effort(double value) const {
  const Scales& scales = scales_at(value);
  Effort least = schedule.least_effort(scales);
  least.paths = std::max(least.paths, prober->traits().least_paths);
  const double allowed = std::max(tuning::first_residual * scales.magnitude,
                                  tuning::first_residual_of_value * std::abs(scales.value));
  const auto residual = [&](const Effort& of) {
    return scales.residual(schedule.time_for(of).burn_in, schedule.time_for(of).end);
  };
  Effort effort = least;
  // If the budget cannot pay for all of that, part of it is worth having only if it takes most of the start
  // away.
  const int wanted = schedule.stretch_to_settle(least, scales, allowed);
  for (int stretch = wanted; stretch > least.stretch; --stretch) {
    const Effort longer = schedule.stretched(least, scales, stretch);
    if (prober->cost_of(probe(value, Probe::Depth::quick, longer, 0)) * range.scan >
        tuning::budget_for_first_look * range.budget)
      continue;
    if (stretch == wanted || residual(longer) < residual(least) / 2) effort = longer;
    break;
  }
  return schedule.stretched(effort, scales, effort.stretch + extra_stretch);
}

Effort Line::harder(double value, const Effort& effort, const Reading& reading, double allowed) const {
  const double residual = tuning::share_for_a_bias * allowed / sensitivity();
  return brink::harder(effort, reading, allowed,
                       schedule.stretch_to_settle(effort, scales_at(value), residual));
}

std::int64_t Line::first_paths(const Effort& effort) const {
  auto paths = static_cast<double>(study_paths);
  const TimeSpan time = schedule.time_for(effort);
  if (!schedule.is_own_horizon(effort))
    paths = std::min(paths, tuning::first_round_path_steps * time.step / time.end);
  return std::max({effort.paths, whole_blocks_of(paths), tuning::blocks});
}

std::int64_t Line::paths_to_fill(double threads, const std::vector<Probe>& probes) const {
  double runs = 0;
  double cost_of_a_path = 0;
  for (Probe one : probes) {
    one.effort.paths = 1;
    for (const Run& run : prober->runs_of(one)) runs += static_cast<double>(run.paths * std::ssize(one.points));
    cost_of_a_path += prober->cost_of(one);
  }
  const double paths =
      std::min(threads / runs, tuning::budget_for_idle_threads * range.budget / cost_of_a_path);
  return paths > tuning::blocks ? whole_blocks_of(tuning::least_fill * paths) : 0;
}

bool Line::pay_for(const std::vector<Probe>& probes, double share) {
  double cost = 0;
  for (const Probe& one : probes) cost += prober->cost_of(one);
  if (std::isinf(cost) || spent + cost > share * range.budget) return false;
  spent += cost;
  return true;
}

void Line::note(const Reading& reading) {
  if (!reading.remarks.dying_resident.empty()) remarks.dying_resident = reading.remarks.dying_resident;
  if (!reading.remarks.rising_resident.empty()) remarks.rising_resident = reading.remarks.rising_resident;
  // A reading with more failures than are tolerated is never used.
  if (!reading.has_failed())
    remarks.failed_share = std::max(remarks.failed_share, reading.remarks.failed_share);
}

}  // namespace brink
