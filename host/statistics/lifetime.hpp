#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "host/statistics/statistics.hpp"

namespace brink {

// The times of extinction in a run that may end before some of them.
class Lifetimes {
 public:
  // The cells of time in which to tally them: finest towards the end, where the tail is judged.
  static std::vector<double> cell_ends(double end);

  Lifetimes(double end, std::vector<kernel::Tally> cells, double paths);

  // NaN unless more than half of the paths died.
  double median() const;

  struct Mean {
    double value = NAN;
    Interval interval = {NAN, NAN};  // 95%, for the sampling error
  };
  // Paths that outlast the run are taken to die at the rate of its last part, if that has become constant.
  Mean mean() const;

 private:
  struct Hazard {
    double deaths = 0;
    double exposure = 0;  // the time that paths spent alive
  };

  double start_of(int cell) const { return cell > 0 ? ends_[cell - 1] : 0; }
  double alive_before(int cell) const;
  Hazard hazard(int first_cell, int end_cell) const;
  Mean with_tail_from(int cell) const;

  std::vector<double> ends_;
  std::vector<kernel::Tally> cells_;
  double paths_;
};

}  // namespace brink
