#pragma once

#include <string>
#include <vector>

#include "host/analysis/rate_check.hpp"
#include "host/search/crossings.hpp"

namespace brink {

// Runs free paths on either side of each invasion boundary, and on lines that have none.
class SideChecks {
 public:
  SideChecks(const Problem& problem, const InvasionCriterion& criterion);

  // For each line, a warning for each row of its result: one for each crossing, or one in all. Empty if all is
  // well.
  std::vector<std::vector<std::string>> run(std::vector<Line>& lines, const std::vector<LineResult>& results,
                                            Prober& prober, Executor& executor) const;

 private:
  const Problem& problem_;
  const InvasionCriterion& criterion_;
  FreeRun free_run_;
  RateCheck check_;
  Experiment experiment_;
};

}  // namespace brink
