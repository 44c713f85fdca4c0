#pragma once

#include <string>
#include <vector>

#include "host/run/executor.hpp"
#include "host/scales/pilot.hpp"
#include "host/search/verdict.hpp"
#include "host/statistics/rate_check.hpp"

namespace brink {

// Runs free paths on either side of each invasion boundary, and on lines that have none.
class SideChecks {
 public:
  explicit SideChecks(const Problem& problem);

  // For each line, a warning for each of its verdicts; empty if all is well.
  std::vector<std::vector<std::string>> run(std::vector<Line>& lines,
                                            const std::vector<std::vector<Verdict>>& verdicts,
                                            const Prober& prober, Executor& executor) const;

 private:
  std::optional<TimeSpan> time_for(const Probe& probe, const RateCheck::Rate& rate) const;

  const Problem& problem_;
  Pilot pilot_;
  FreeRun free_run_;
  RateCheck check_;
  Experiment experiment_;
};

}  // namespace brink
