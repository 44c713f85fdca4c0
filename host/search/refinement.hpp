#pragma once

#include "host/search/prober.hpp"

namespace brink {

// A long-run quantity at one point, and the half-width of a 95% interval for it, with its biases.
struct Refined {
  Reading reading = {};
  double error = NAN;
};

// The error to reach: at most `error`, a share of the quantity itself, and a share of its size if none of its
// terms cancelled.
struct Goal {
  double error = INFINITY;
  double of_value = INFINITY;
  double of_magnitude = INFINITY;
};

// Takes more paths, shorter steps and longer horizons at each point until it has reached the goal, or
// until its budget of path-steps is spent.
std::vector<Refined> refine(const std::vector<Point>& points, const StudyData& study, const Prober& prober,
                            const Goal& goal, double budget, const std::string& stage);

}  // namespace brink
