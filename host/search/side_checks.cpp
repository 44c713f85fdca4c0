#include "host/search/side_checks.hpp"

#include <algorithm>
#include <map>

#include "host/scales/step_choice.hpp"

namespace brink {
namespace {

struct Side {
  std::size_t line;
  std::size_t row;
  double value;
};

// A tenth of the range away, where the rate is clear, but no further than half way to the next crossing.
std::vector<Side> sides_of(const std::vector<Line>& lines, const std::vector<std::vector<Verdict>>& verdicts) {
  std::vector<Side> sides;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const SearchRange& range = lines[i].range;
    const std::vector<Verdict>& rows = verdicts[i];
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Crossing& here = rows[k].crossing;
      if (std::isnan(here.low)) {
        for (const double share : {0.0, 0.5, 1.0})
          sides.push_back({i, k, std::lerp(range.from, range.to, share)});
      }
      if (std::isnan(here.value)) continue;
      const double offset = (range.to - range.from) / 10;
      const double lowest = k > 0 ? (rows[k - 1].crossing.high + here.low) / 2 : range.from;
      const double highest = k + 1 < rows.size() ? (here.high + rows[k + 1].crossing.low) / 2 : range.to;
      sides.insert(sides.end(), {{i, k, std::max(here.low - offset, lowest)},
                                 {i, k, std::min(here.high + offset, highest)}});
    }
  }
  return sides;
}

}  // namespace

SideChecks::SideChecks(const Problem& problem)
    : problem_(problem),
      pilot_(problem),
      free_run_(problem.equations),
      check_(problem, free_run_),
      experiment_(problem, problem.equations, free_run_.measurements()) {}

// The whole model can be far faster than its residents. If following it for as long would take too many steps,
// there is no check.
std::optional<TimeSpan> SideChecks::time_for(const Probe& probe, const RateCheck::Rate& rate) const {
  constexpr double most_steps = 0x1p20;
  constexpr int most_doublings = 3;
  const Scales scales = pilot_.at(probe.points[0]);
  TimeSpan time = probe.time;
  const RatesOfRun rates = rates_until(scales, time.end);
  const double longest = std::min(stable_step_share / rates.peak,
                                  problem_.study.open.step ? coarse_step_share / rates.usual : INFINITY);
  if (time.step > longest) time.step = std::ldexp(time.step, std::ilogb(longest / time.step));

  // Survivors take longer to tell from stragglers than a decline takes to show.
  const bool is_negative = rate.estimate.value < 0;
  // Invaders that even the skeleton loses may first outlast the residents' own transient.
  double lingering = 0;
  for (const int i : invaders_of(problem_)) {
    if (scales.species[i].fate == Scales::Fate::dies)
      lingering = std::max(lingering, scales.species[i].last_common);
  }
  const double least = 2 * (is_negative ? lingering : scales.settling_time);
  const double horizon = least + (is_negative ? check_.horizon_for(probe.points[0], rate) : 0);
  for (int k = 0; k < most_doublings && time.end < horizon && 2 * time.end / time.step <= most_steps; ++k) {
    time.end *= 2;
    time.burn_in *= 2;
  }
  const bool can_tell = time.end / time.step <= most_steps && time.end >= least;
  return can_tell ? std::optional(time) : std::nullopt;
}

std::vector<std::vector<std::string>> SideChecks::run(std::vector<Line>& lines,
                                                      const std::vector<std::vector<Verdict>>& verdicts,
                                                      const Prober& prober, Executor& executor) const {
  constexpr std::int64_t paths = 64;
  std::vector<std::vector<std::string>> warnings;
  warnings.reserve(verdicts.size());
  for (const std::vector<Verdict>& rows : verdicts) warnings.emplace_back(rows.size());
  std::vector<Side> sides;
  std::vector<Probe> probes;
  for (const Side& side : sides_of(lines, verdicts)) {
    Line& line = lines[side.line];
    const Probe probe = line.probe(side.value, Probe::Depth::quick, line.first_effort(side.value), 0);
    if (!line.pay_for({probe})) continue;
    sides.push_back(side);
    probes.push_back(probe);
  }
  const std::vector<Reading> readings = prober.run(probes, "rates on either side");
  const auto rate_of = [&](std::size_t s) {
    return RateCheck::Rate{readings[s].estimate(), readings[s].remarks.log_variance};
  };

  std::map<std::tuple<double, double, double>, std::vector<std::size_t>> by_time;
  for (std::size_t s = 0; s < sides.size(); ++s) {
    const std::optional<TimeSpan> time =
        readings[s].sign() == 0 ? std::nullopt : time_for(probes[s], rate_of(s));
    if (time) by_time[{time->end, time->step, time->burn_in}].push_back(s);
  }
  if (by_time.empty()) return warnings;
  std::vector<Job> jobs;
  std::vector<const std::vector<std::size_t>*> members;
  for (const auto& entry : by_time) {
    const auto [end, step, burn_in] = entry.first;
    members.push_back(&entry.second);
    jobs.push_back({plan_for({end, step, burn_in}, problem_.study.seed, experiment_.recipe()),
                    std::ssize(entry.second),
                    [&probes, &entry](std::int64_t i) { return probes[entry.second[i]].points[0]; }, paths});
  }
  executor.run(experiment_, jobs, "free runs", [&](std::size_t job, std::int64_t i, auto tallies) {
    const std::size_t s = (*members[job])[i];
    lines[sides[s].line].spent += static_cast<double>(paths) * jobs[job].plan.steps;
    if (const auto problem = check_.disagreement(probes[s].points[0], rate_of(s), tallies, jobs[job].plan)) {
      warnings[sides[s].line][sides[s].row] = *problem;
    }
  });
  return warnings;
}

}  // namespace brink
