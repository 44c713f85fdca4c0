#pragma once

#include "host/session/checks.hpp"
#include "host/statistics/path_measures.hpp"

namespace brink {

// Holds results against the sums that the equations conserve.
class Invariants {
 public:
  // The measures must be complete.
  Invariants(const Problem& problem, const PathMeasures& measures);

  // One for each sum.
  std::vector<Check> check(const Point& point, std::span<const kernel::Tally> totals) const;

 private:
  struct Sum {
    std::string text;
    std::string names;
    Evaluator start_end_and_size;  // from the species at the end
  };

  const Problem& problem_;
  std::vector<Sum> sums_;
  std::vector<int> finals_;  // tallies, by species
};

}  // namespace brink
