#pragma once

#include "host/web/borders.hpp"
#include "host/web/outcome_check.hpp"

namespace brink {

// The outcomes over a grid with the problem's axes, checked by free runs, and the borders between them.
class OutcomeMap {
 public:
  // With a range, borders are sought only along the last axis, to that tolerance and within that budget.
  OutcomeMap(Web& web, Executor& executor, Grid grid, const std::optional<SearchRange>& range = {});

  // Call it before all that follows.
  void run();
  // If that was stopped: what the rates so far say. The outcome is empty where they say nothing yet.
  const std::vector<Outcome>& outcomes_so_far();

  Web& web() const { return web_; }
  const RateBook& book() const { return book_; }
  const Grid& grid() const { return grid_; }
  const std::vector<Point>& points() const { return points_; }
  const std::vector<Outcome>& outcomes() const { return outcomes_; }
  const std::vector<Border>& borders() const { return borders_; }

  std::map<std::size_t, Shares> shares() { return outcome_check_.shares(points_, outcomes_); }
  // Of the free runs, and a failed one for each outcome that is unresolved.
  std::vector<Check> checks() const;

 private:
  std::vector<Gap> gaps_along(std::size_t axis) const;

  Web& web_;
  Grid grid_;
  RateBook book_;
  OutcomeCheck outcome_check_;
  std::optional<SearchRange> range_;
  std::vector<Check> checks_;
  std::vector<Point> points_;
  std::vector<Outcome> outcomes_;
  std::vector<Border> borders_;
};

}  // namespace brink
