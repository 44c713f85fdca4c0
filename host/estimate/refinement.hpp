#pragma once

#include "host/estimate/settling.hpp"

namespace brink {

// A long-run quantity at one point.
struct LongRunValue {
  Reading reading = {};
  double value = NAN;  // infinite if it climbs or falls without bound
  // The half-width of a 95% interval, with the biases of step and burn-in. NaN unless the check passed.
  double error = NAN;
  // Its reason continues a sentence about the quantity, as in "does not settle within the budget".
  Check settling = {Check::Kind::settling};
};

// The error to reach: at most `error`, a share of the quantity itself, and a share of its size if none of its
// terms cancelled.
struct Goal {
  double error = INFINITY;
  double of_value = INFINITY;
  double of_magnitude = INFINITY;
  double as_good_as_zero = 1e-4;  // of that size: `of_value` is a share of no less
};

// Takes more paths, shorter steps and longer horizons at each point until it has reached the goal, or
// until its budget of path-steps is spent.
std::vector<LongRunValue> refine(const std::vector<Point>& points, const StudyData& study, const Prober& prober,
                                 const Goal& goal, double budget, const std::string& stage);

}  // namespace brink
