#pragma once

#include "host/session/checks.hpp"
#include "host/statistics/path_measures.hpp"

namespace brink {

// The jumps and regimes that a sample should have met only a few times. Its variance says nothing of those.
class RareEvents {
 public:
  // Adds what it needs to the measures.
  RareEvents(const Problem& problem, PathMeasures& measures);

  struct Unseen {
    std::string name;
    double expected;        // times, among all the paths
    double relative_error;  // of a mean, if each time takes away all of a path's value
    double least_paths;     // that would meet it often enough
    SpeciesSet reaches;

    Check check(double paths, const std::string& at) const;
  };
  std::vector<Unseen> unseen_at(const Point& point, std::span<const kernel::Tally> totals) const;

 private:
  // A jump process, in all of its patches.
  struct Process {
    std::string name;
    Evaluator rate;  // if that is constant
    int tally;       // or else of its average
    SpeciesSet reaches;
  };

  std::vector<double> visits_to_regimes(const Generator& generator) const;

  const Problem& problem_;
  std::vector<Process> processes_;
  bool switches_;
};

}  // namespace brink
