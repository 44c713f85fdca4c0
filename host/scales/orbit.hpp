#pragma once

#include <vector>

#include "host/scales/skeleton.hpp"

namespace brink {

// The way that a skeleton takes from its start, over nine decades of time if it comes to rest.
struct Orbit {
  enum class End { rests, escapes, wanders };

  struct Stop {
    double time;
    Eigen::VectorXd state;
    Flow::Local local;
    Eigen::VectorXd rates;
  };

  std::vector<Stop> stops = {};
  End end = End::wanders;
  Eigen::SparseMatrix<double> jacobian = {};  // at the last stop
  Eigen::VectorXd peaks = {};                 // the largest size of each coordinate that is no logarithm
  double unit_rate = 1;                       // stands in where nothing has a rate
};

// A logarithm that has fallen by this much is held there, and its species counts as gone.
inline constexpr double folds_to_nothing = 100;

Orbit orbit_of(const Flow& flow, const Eigen::VectorXd& start);

}  // namespace brink
