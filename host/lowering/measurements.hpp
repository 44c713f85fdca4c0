#pragma once

#include <vector>

#include "host/system/equations.hpp"
#include "kernels/tally.hpp"

namespace brink {

// An absent species has a stand-in for its logarithm, which stays below this.
inline constexpr double logarithms_of_absence = -1e20;

// What to measure on each path. Its results have a column for each average, each output and each watch, in that
// order, and a tally for each column, followed by one for each entry of `covariances`. Last, each of the
// `timed_watches` has one for each cell of time.
struct Measurements {
  std::vector<Differential> averages = {};
  int essential_averages = 0;
  std::vector<std::vector<int>> outputs = {};  // totals of species, at the end
  std::vector<std::vector<int>> watches = {};  // totals of species: when they first touch the threshold
  std::vector<kernel::ColumnPair> covariances = {};

  std::vector<int> timed_watches = {};
  std::vector<double> cell_ends = {};  // ascending
  SpeciesSet always_in_logarithms = {};
  bool starts_at_random = false;  // in a regime from the stationary law, and at any time of year
  bool may_absorb = true;         // a watched species, if the study asks for that
  double pace = 1;                // of the hurried species, during the warm-up; see problem/long_run.hpp
  bool coupled = false;
  bool records_frames = false;
  // As one would step by hand, with no care for rounding or failure: the benchmarks' baseline.
  bool is_bare = false;
};

}  // namespace brink
