#include "host/search/side_checks.hpp"

#include <algorithm>
#include <map>

namespace brink {
namespace {

struct Side {
  std::size_t line;
  std::size_t row;
  Probe probe;
};

// A tenth of the range away, where the rate is clear, but no further than half way to the next crossing.
std::vector<Side> sides_of(const std::vector<Line>& lines, const std::vector<LineResult>& results,
                           const Criterion& criterion) {
  std::vector<Side> sides;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const SearchRange& range = lines[i].range;
    const std::vector<Crossing>& crossings = results[i].crossings;
    const auto add = [&](std::size_t row, double value) {
      sides.push_back(
          {i, row, lines[i].probe(criterion, value, Probe::Depth::quick, {.stretch = lines[i].stretch}, 0)});
    };
    if (crossings.empty()) {
      for (const double share : {0.0, 0.5, 1.0}) add(0, std::lerp(range.from, range.to, share));
    }
    for (std::size_t k = 0; k < crossings.size(); ++k) {
      const Crossing& here = crossings[k];
      if (std::isnan(here.value)) continue;
      const double offset = (range.to - range.from) / 10;
      add(k, std::max(here.low - offset, k > 0 ? (crossings[k - 1].high + here.low) / 2 : range.from));
      add(k, std::min(here.high + offset,
                      k + 1 < crossings.size() ? (here.high + crossings[k + 1].low) / 2 : range.to));
    }
  }
  return sides;
}

}  // namespace

SideChecks::SideChecks(const Problem& problem, const InvasionCriterion& criterion)
    : problem_(problem),
      criterion_(criterion),
      free_run_(problem.equations),
      check_(problem, free_run_),
      experiment_(problem, problem.equations, free_run_.measurements()) {}

std::vector<std::vector<std::string>> SideChecks::run(std::vector<Line>& lines,
                                                      const std::vector<LineResult>& results, Prober& prober,
                                                      Executor& executor) const {
  constexpr std::int64_t paths = 64;
  constexpr int most_stretch = 3;
  std::vector<std::vector<std::string>> warnings;
  warnings.reserve(results.size());
  for (const LineResult& result : results)
    warnings.emplace_back(std::max<std::size_t>(1, result.crossings.size()));
  const std::vector<Side> sides = sides_of(lines, results, criterion_);
  if (sides.empty()) return warnings;
  std::vector<Probe> probes;
  probes.reserve(sides.size());
  for (const Side& side : sides) probes.push_back(side.probe);
  const std::vector<Reading> readings = prober.run(probes, "rates on either side");
  const auto rate_of = [&](std::size_t s) {
    return RateCheck::Rate{readings[s].estimate(), readings[s].log_variance};
  };

  // Survivors take longer to tell from stragglers than a decline takes to show.
  std::map<int, std::vector<std::size_t>> by_stretch;
  const TimeSpan time = prober.time_for(criterion_, {});
  for (std::size_t s = 0; s < sides.size(); ++s) {
    const double horizon = readings[s].value() < 0 ? check_.horizon_for(probes[s].point, rate_of(s)) : 0;
    const int least_stretch = probes[s].effort.stretch;
    int stretch = least_stretch;
    while (stretch < least_stretch + most_stretch && std::ldexp(time.end, stretch) < horizon &&
           std::ldexp(time.end / time.step, stretch + 1) < limits::steps) {
      ++stretch;
    }
    by_stretch[stretch].push_back(s);
  }
  std::vector<Job> jobs;
  std::vector<const std::vector<std::size_t>*> members;
  for (const auto& entry : by_stretch) {
    members.push_back(&entry.second);
    jobs.push_back({plan_for(prober.time_for(criterion_, {.stretch = entry.first}), problem_.study.seed,
                             experiment_.recipe()),
                    std::ssize(entry.second),
                    [&probes, &entry](std::int64_t i) { return probes[entry.second[i]].point; }, paths});
  }
  executor.run(experiment_, jobs, "free runs", [&](std::size_t job, std::int64_t i, auto tallies) {
    const std::size_t s = (*members[job])[i];
    lines[sides[s].line].spent += prober.cost_of(probes[s]) + static_cast<double>(paths) * jobs[job].plan.steps;
    if (const auto problem = check_.disagreement(probes[s].point, rate_of(s), tallies, jobs[job].plan)) {
      warnings[sides[s].line][sides[s].row] = *problem;
    }
  });
  return warnings;
}

}  // namespace brink
