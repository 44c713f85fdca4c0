#pragma once

#include "host/search/verdict.hpp"
#include "host/web/conclusion.hpp"

namespace brink {

// A stretch of one axis, between two points whose outcomes differ.
struct Gap {
  Point point;  // its value on that axis does not count
  std::size_t axis;
  Interval span;
  Outcome below;
  Outcome above;
  double tolerance;
  std::vector<double> doubts = {};  // values within it that are unresolved, ascending
  bool may_search = true;

  Point at(double value) const;
};

struct Border {
  Gap gap;
  Verdict verdict;
  double path_steps = 0;
};

// The gaps along a line of values, ascending, within `whole`, whose span and outcomes are ignored.
std::vector<Gap> gaps_among(const Gap& whole, const std::vector<std::pair<double, const Outcome*>>& stations);

// Where one rate's sign makes the whole difference, its zero is searched for, within the budget. Other gaps are
// halved until that is so, or until they are within their tolerance.
std::vector<Border> locate_borders(Web& web, RateBook& book, std::vector<Gap> gaps, double budget);

}  // namespace brink
