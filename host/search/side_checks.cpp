#include "host/search/side_checks.hpp"

#include <algorithm>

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

std::vector<std::vector<std::vector<Check>>> check_sides(std::vector<Line>& lines,
                                                         const std::vector<std::vector<Verdict>>& verdicts,
                                                         const FreeRuns& free_runs, Executor& executor) {
  std::vector<std::vector<std::vector<Check>>> checks;
  checks.reserve(verdicts.size());
  for (const std::vector<Verdict>& rows : verdicts) checks.emplace_back(rows.size());
  std::vector<Side> sides;
  std::vector<Probe> probes;
  for (const Side& side : sides_of(lines, verdicts)) {
    Line& line = lines[side.line];
    const Probe probe = line.probe(side.value, Probe::Depth::quick, line.first_effort(side.value), 0);
    if (line.pay_for({probe})) {
      sides.push_back(side);
      probes.push_back(probe);
    } else {
      checks[side.line][side.row].push_back(
          Check::not_run(Check::Kind::free_run, "a free run, since the budget was spent"));
    }
  }
  const std::vector<Reading> readings = lines[0].prober->run(probes, "rates on either side");
  std::vector<std::pair<Point, RareGrowth>> rates;
  std::vector<Side> clear_sides;
  for (std::size_t s = 0; s < sides.size(); ++s) {
    if (readings[s].sign() == 0) continue;
    rates.push_back({probes[s].points[0], {readings[s].value(), readings[s].remarks.log_variance}});
    clear_sides.push_back(sides[s]);
  }
  const std::vector<Check> results = free_runs.check_invaders(rates, executor);
  for (std::size_t s = 0; s < results.size(); ++s)
    checks[clear_sides[s].line][clear_sides[s].row].push_back(results[s]);
  return checks;
}

}  // namespace brink
