#pragma once

#include <map>
#include <set>

#include "host/statistics/path_measures.hpp"
#include "host/statistics/statistics.hpp"

namespace brink {

// A free run's time averages, less most of their noise.
//
// For any function V of the state, the sum along a path of V's gradient times the step's noise has mean zero,
// at any step. Those for V = log x and V = x, and the time in each regime, are control variates. The paths are
// in two folds, and each is corrected with slopes fitted to the other, so the fit adds no bias.
class ControlledMeans {
 public:
  static constexpr int folds = 2;

  // Adds what it needs to the run's measurements.
  ControlledMeans(const Problem& problem, PathMeasures& run);

  // Of the average that has this tally, from [fold][tally]. It is the plain mean wherever controls do not help.
  Estimate mean(int average, const Point& point, std::span<const kernel::Tally> by_fold) const;

 private:
  void add_noise_controls(PathMeasures& run);
  // Variable 0 is the average, and the others are the controls.
  double comoment(int average, int i, int j, std::span<const kernel::Tally> fold) const;
  std::vector<double> expectations_at(const Point& point) const;

  const Problem& problem_;
  const PathMeasures& run_;
  std::vector<int> controls_;  // their tallies
  int regime_controls_ = 0;    // the last of them
  int between_controls_ = 0;   // the first of the covariances of their pairs
  std::set<int> never_negative_;
  std::map<int, int> with_controls_;  // by average, the first of its covariances with them
};

}  // namespace brink
