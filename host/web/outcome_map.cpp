#include "host/web/outcome_map.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace brink {
namespace {

// A few points can each afford a long look.
constexpr std::int64_t few_points = 16;

double budget_for_a_rate(const Grid& grid, const std::optional<SearchRange>& range) {
  constexpr double rates_on_a_line = 40;
  if (range) return range->budget / rates_on_a_line;
  return grid.size() <= few_points ? 2e9 : 2e8;
}

}  // namespace

OutcomeMap::OutcomeMap(Web& web, Executor& executor, Grid grid, const std::optional<SearchRange>& range)
    : web_(web),
      grid_(std::move(grid)),
      book_(web, executor, budget_for_a_rate(grid_, range), !range && grid_.size() <= few_points),
      outcome_check_(web, executor),
      range_(range) {
  for (std::int64_t i = 0; i < grid_.size(); ++i) points_.push_back(grid_.point(i));
}

const std::vector<Outcome>& OutcomeMap::outcomes_so_far() {
  book_.close();
  if (outcomes_.empty()) outcomes_ = conclude(web_, book_, points_);
  return outcomes_;
}

void OutcomeMap::run() {
  constexpr double budget_for_a_border = 1e9;
  outcomes_ = conclude(web_, book_, points_);
  std::vector<Gap> gaps;
  for (std::size_t axis = range_ ? grid_.axes.size() - 1 : 0; axis < grid_.axes.size(); ++axis)
    std::ranges::move(gaps_along(axis), std::back_inserter(gaps));
  borders_ = locate_borders(web_, book_, std::move(gaps), range_ ? range_->budget : budget_for_a_border);

  // A border is only as sure as the points beside it.
  const std::vector<Outcome> by_rates = outcomes_;
  checks_ = outcome_check_.check(points_, outcomes_);
  for (std::size_t i = 0; i < points_.size(); ++i) {
    if (outcomes_[i].is_found() || !by_rates[i].is_found()) continue;
    for (Border& border : borders_) {
      const double own = points_[i][border.gap.axis];
      const auto is_between = [&](double value) {
        return (value - own) * (value - border.verdict.crossing.value) < 0;
      };
      if (border.gap.at(own) == points_[i] &&
          std::ranges::none_of(grid_.axes[border.gap.axis].values, is_between))
        border.verdict.status = Verdict::Status::unresolved;
    }
  }
}

std::vector<Gap> OutcomeMap::gaps_along(std::size_t axis) const {
  constexpr double share_of_range = 0.005;
  const Axis& along = grid_.axes[axis];
  const std::optional<BoundaryQuestion>& question = web_.problem().study.boundary;
  const bool is_given = question && question->range.parameter.name == along.name;
  const auto [least, most] = std::ranges::minmax(along.values);
  std::map<Point, std::map<double, const Outcome*>> lines;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    Point others = points_[i];
    others[axis] = 0;
    lines[others][points_[i][axis]] = &outcomes_[i];
  }
  std::vector<Gap> gaps;
  for (const auto& [others, line] : lines) {
    const Gap whole{others, axis, {},
                    {},     {},   is_given ? question->range.tolerance : share_of_range * (most - least)};
    for (Gap& gap : gaps_among(whole, {line.begin(), line.end()})) {
      if (along.logarithmic && !is_given)
        gap.tolerance = share_of_range * std::log(most / least) * gap.span.low;
      gaps.push_back(std::move(gap));
    }
  }
  return gaps;
}

std::vector<Check> OutcomeMap::checks() const {
  std::vector<Check> all = checks_;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    if (!outcomes_[i].is_found())
      all.push_back(Check::failed(Check::Kind::search, fmt::format("the outcome is unresolved{}: {}",
                                                                   grid_.at(points_[i]), outcomes_[i].doubt)));
  }
  return all;
}

}  // namespace brink
