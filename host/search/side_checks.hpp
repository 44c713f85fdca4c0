#pragma once

#include "host/estimate/free_runs.hpp"
#include "host/search/verdict.hpp"

namespace brink {

// Runs free paths on either side of each invasion boundary, and on lines that have none. Returns the checks by
// line and verdict.
std::vector<std::vector<std::vector<Check>>> check_sides(std::vector<Line>& lines,
                                                         const std::vector<std::vector<Verdict>>& verdicts,
                                                         const FreeRuns& free_runs, Executor& executor);

}  // namespace brink
