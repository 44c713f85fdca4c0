#include "host/web/borders.hpp"

#include <algorithm>
#include <numeric>

namespace brink {
namespace {

// The invasion by which one alternative gives way to what it leads to, if that is all that differs.
std::optional<Invasion> cause_of(Web& web, const Gap& gap) {
  std::vector<Invasion> causes;
  for (const auto& [invasion, rate] : gap.below.rates) {
    const auto other = gap.above.rates.find(invasion);
    if (invasion.mostly != 0 || other == gap.above.rates.end() || other->second->sign == rate->sign) continue;
    std::set<Community> expected = (rate->sign < 0 ? gap.below : gap.above).alternatives;
    const std::set<Community>& invaded = (rate->sign < 0 ? gap.above : gap.below).alternatives;
    if (expected.erase(invasion.residents) == 0) continue;
    const Community larger = web.closure(invasion.residents | invasion.invaders);
    if (invaded.contains(larger)) expected.insert(larger);
    if (expected == invaded) causes.push_back(invasion);
  }
  return causes.size() == 1 && gap.below.cycle == gap.above.cycle ? std::optional(causes[0]) : std::nullopt;
}

// A lone doubt is most likely a value that lies on the border itself.
std::vector<double> values_to_try(const Gap& gap) {
  const auto [low, high] = gap.span;
  if (high - low <= 2 * gap.tolerance) return {};
  if (gap.doubts.empty()) return {std::midpoint(low, high)};
  std::vector<double> values;
  for (const auto& [end, doubt] : {std::pair(low, gap.doubts.front()), std::pair(high, gap.doubts.back())}) {
    const double distance = std::abs(end - doubt);
    if (distance > gap.tolerance)
      values.push_back(std::lerp(doubt, end, gap.doubts.size() == 1 ? 0.9 * gap.tolerance / distance : 0.5));
  }
  return values;
}

Border bracket_of(Gap gap) {
  const auto [low, high] = gap.span;
  const bool is_found = high - low <= 2 * gap.tolerance;
  return {std::move(gap),
          {is_found ? Verdict::Status::found : Verdict::Status::unresolved,
           {.value = std::midpoint(low, high), .low = low, .high = high}}};
}

class BorderSearch {
 public:
  BorderSearch(Web& web, RateBook& book, double budget) : web_(web), book_(book), budget_(budget) {}

  std::vector<Border> run(std::vector<Gap> gaps) && {
    while (!gaps.empty()) {
      std::map<Invasion, std::vector<Gap>> by_cause;
      std::vector<Gap> others;
      for (Gap& gap : gaps) {
        const std::optional<Invasion> cause = gap.may_search ? cause_of(web_, gap) : std::nullopt;
        (cause ? by_cause[*cause] : others).push_back(std::move(gap));
      }
      for (auto& [cause, some] : by_cause) search(cause, some, others);
      gaps = narrowed(others);
    }
    std::ranges::sort(borders_, {}, [](const Border& one) {
      return std::tuple(one.gap.axis, one.gap.at(0), one.gap.span.low);
    });
    return std::move(borders_);
  }

 private:
  void search(const Invasion& cause, std::vector<Gap>& gaps, std::vector<Gap>& failed) {
    constexpr std::int64_t first_paths = 128;
    constexpr double share_for_a_formula = 1e-4;  // of the tolerance, where no paths are needed
    const Problem& problem = web_.problem();
    const Prober& prober = book_.prober(cause);
    std::vector<Line> lines;
    for (const Gap& gap : gaps) {
      const auto axis = gap.point.begin() + static_cast<std::ptrdiff_t>(gap.axis);
      const double tolerance = gap.tolerance * (book_.is_exact(cause) ? share_for_a_formula : 1);
      const SearchRange range{{problem.parameters.grid().axes[gap.axis].name, problem.study.place},
                              gap.span.low,
                              gap.span.high,
                              tolerance,
                              2,
                              budget_};
      Point before = book_.lead_of(cause);
      before.insert(before.end(), gap.point.begin(), axis);
      Line& line = lines.emplace_back(before, problem.study, range, prober, Point(axis + 1, gap.point.end()));
      line.study_paths = std::min(line.study_paths, first_paths);
    }
    const auto ends = [](const Line& line) { return std::vector{line.range.from, line.range.to}; };
    struct Found {
      std::vector<Verdict> verdicts;
      double path_steps;
    };
    const std::vector<Found> found = book_.executor().remembered([&] {
      std::vector<Found> all;
      for (const Findings& findings : search_lines(lines, ends, prober, " borders of " + book_.name_of(cause)))
        all.push_back({judge(findings, gaps[all.size()].tolerance), findings.line().spent});
      return all;
    });
    for (std::size_t k = 0; k < gaps.size(); ++k) {
      const auto& [verdicts, path_steps] = found[k];
      gaps[k].may_search = false;
      if (verdicts.size() == 1 && verdicts[0].status == Verdict::Status::found) {
        borders_.push_back({std::move(gaps[k]), verdicts[0], book_.is_exact(cause) ? 0 : path_steps});
      } else {
        failed.push_back(std::move(gaps[k]));
      }
    }
  }

  std::vector<Gap> narrowed(std::vector<Gap>& gaps) {
    std::vector<Point> points;
    for (const Gap& gap : gaps) {
      for (const double value : values_to_try(gap)) points.push_back(gap.at(value));
    }
    const std::vector<Outcome> outcomes = conclude(web_, book_, points);
    const Outcome unknown{.doubt = "as before"};
    auto next = outcomes.begin();
    std::vector<Gap> narrower;
    for (Gap& gap : gaps) {
      const std::vector<double> values = values_to_try(gap);
      if (values.empty()) {
        borders_.push_back(bracket_of(std::move(gap)));
        continue;
      }
      std::vector<std::pair<double, const Outcome*>> stations = {{gap.span.low, &gap.below},
                                                                 {gap.span.high, &gap.above}};
      for (const double value : gap.doubts) stations.emplace_back(value, &unknown);
      for (const double value : values) stations.emplace_back(value, &*next++);
      std::ranges::sort(stations, {}, [](const auto& station) { return station.first; });
      std::ranges::move(gaps_among(gap, stations), std::back_inserter(narrower));
    }
    return narrower;
  }

  Web& web_;
  RateBook& book_;
  double budget_;
  std::vector<Border> borders_;
};

}  // namespace

Point Gap::at(double value) const {
  Point whole = point;
  whole[axis] = value;
  return whole;
}

std::vector<Gap> gaps_among(const Gap& whole, const std::vector<std::pair<double, const Outcome*>>& stations) {
  std::vector<Gap> gaps;
  std::vector<double> doubts;
  const std::pair<double, const Outcome*>* last = nullptr;
  for (const auto& station : stations) {
    if (!station.second->is_found()) {
      doubts.push_back(station.first);
      continue;
    }
    if (last != nullptr && !last->second->says_the_same(*station.second))
      gaps.push_back({whole.point,
                      whole.axis,
                      {last->first, station.first},
                      *last->second,
                      *station.second,
                      whole.tolerance,
                      doubts,
                      whole.may_search});
    doubts.clear();
    last = &station;
  }
  return gaps;
}

std::vector<Border> locate_borders(Web& web, RateBook& book, std::vector<Gap> gaps, double budget) {
  return BorderSearch(web, book, budget).run(std::move(gaps));
}

}  // namespace brink
