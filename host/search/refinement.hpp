#pragma once

#include "host/search/prober.hpp"

namespace brink {

// A long-run quantity at one point, and the half-width of a 95% interval for it, with its biases.
struct Refined {
  Reading reading = {};
  double error = NAN;
};

// Takes more paths, shorter steps and longer horizons at each point until its error is within `allowed`, or
// until its budget of path-steps is spent.
std::vector<Refined> refine(const std::vector<Point>& points, const StudyData& study, const Prober& prober,
                            double allowed, double budget, const std::string& stage);

}  // namespace brink
