#include "host/commands/boundary/outcome_rows.hpp"

#include <algorithm>

namespace brink {
namespace {

// +1 if some species are assured below the border alone, and none above it alone; -1 the other way round.
int side_that_persists(const Gap& gap, Community everyone, Community named) {
  bool only_below = false;
  bool only_above = false;
  for (const Community one : named != 0 ? std::vector{named} : members_of(everyone)) {
    only_below = only_below || (gap.below.assures(one) && !gap.above.assures(one));
    only_above = only_above || (gap.above.assures(one) && !gap.below.assures(one));
  }
  return static_cast<int>(only_below) - static_cast<int>(only_above);
}

}  // namespace

Grid scanned(Grid lines, const SearchRange& range) {
  lines.axes.push_back(
      {range.parameter.name, range.parameter.place, spaced_values(range.from, range.to, range.scan)});
  return lines;
}

std::vector<OutcomeRow> rows_of_line(const OutcomeMap& map, std::int64_t line, Community named) {
  const Web& web = map.web();
  const std::vector<double>& values = map.grid().axes.back().values;
  const auto outcomes = std::span(map.outcomes()).subspan(line * values.size(), values.size());
  std::vector<OutcomeRow> rows;
  std::vector<Interval> explained;
  for (const auto& [gap, verdict, path_steps] : map.borders()) {
    if (gap.at(values[0]) != map.points()[line * values.size()]) continue;
    explained.push_back({verdict.crossing.low - gap.tolerance, verdict.crossing.high + gap.tolerance});
    const int side = side_that_persists(gap, web.everyone(), named);
    if (named != 0 && side == 0) continue;
    rows.push_back({verdict, path_steps, "", gap.below.name(web), gap.above.name(web)});
    rows.back().verdict.crossing.sign_below = side;
  }

  // Anything may happen between the neighbours of a value that is in doubt, unless it lies on a border.
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto holds = [&](const Interval& one) { return values[k] >= one.low && values[k] <= one.high; };
    if (outcomes[k].is_found() || std::ranges::any_of(explained, holds)) continue;
    const std::size_t first = k;
    while (k + 1 < values.size() && !outcomes[k + 1].is_found()) ++k;
    const std::size_t low = first > 0 ? first - 1 : 0;
    const std::size_t high = std::min(k + 1, values.size() - 1);
    rows.push_back({{.crossing = {.low = values[low], .high = values[high]}},
                    0,
                    outcomes[first].doubt,
                    outcomes[low].name(web),
                    outcomes[high].name(web)});
  }
  std::ranges::stable_sort(rows, {}, [](const OutcomeRow& row) { return row.verdict.crossing.low; });
  if (!rows.empty()) return rows;
  const bool persists = outcomes[0].assures(named != 0 ? named : web.everyone());
  return {{{persists ? Verdict::Status::persists : Verdict::Status::dies},
           0,
           "",
           outcomes[0].name(web),
           outcomes.back().name(web)}};
}

}  // namespace brink
