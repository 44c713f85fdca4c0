#pragma once

#include "host/estimate/free_runs.hpp"
#include "host/web/conclusion.hpp"

namespace brink {

// Where the paths from the study's start went, by the outcome's name; "undecided" for the rest.
struct Shares {
  std::map<std::string, double> paths = {};
  double all_paths = 0;
  double end = 0;
};

// Holds outcomes against free runs, from the study's start and from wherever the skeleton finds other
// survivors.
class OutcomeCheck {
 public:
  OutcomeCheck(Web& web, Executor& executor);

  // An outcome that paths contradict gains what they reach, and is then unresolved. Returns the other checks.
  std::vector<Check> check(const std::vector<Point>& points, std::vector<Outcome>& outcomes);
  // By the index of each point that has alternatives.
  std::map<std::size_t, Shares> shares(const std::vector<Point>& points, const std::vector<Outcome>& outcomes);

 private:
  FreeRuns::Trial trial_for(const Point& point, const Outcome& outcome) const;
  // Returns the names, as they were, of the outcomes that it changed.
  std::set<std::string> try_out(const std::vector<std::size_t>& indices, const std::vector<Point>& points,
                                std::vector<Outcome>& outcomes, std::vector<Check>& checks);

  Web& web_;
  Executor& executor_;
  FreeRuns free_runs_;
  std::vector<Community> abundant_;  // in each start that the skeleton tries
};

}  // namespace brink
