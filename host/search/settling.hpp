#pragma once

#include "host/search/crossings.hpp"

namespace brink {

// A transient that is slow beside the window hardly shows within it, and the pilot can miss one that only noise
// brings about. So whatever a verdict would rest on is tried again by a few paths that run 32 times as long.
void check_settling(const std::vector<Findings*>& all, const Prober& prober, const std::string& stage);

// If a longer run gave another answer, and the budget can pay for a new search over a longer horizon, this
// prepares the line for it and returns true.
bool lengthen(const Findings& findings);

}  // namespace brink
