#pragma once

#include "host/search/crossings.hpp"

namespace brink {

// Puts the values on which each line's verdict would rest to the check of settling.
void check_settling(const std::vector<Findings*>& all, const Prober& prober, const std::string& stage);

// If a longer run gave another answer, and the budget can pay for a new search over a longer horizon, this
// prepares the line for it and returns true.
bool lengthen(const Findings& findings);

}  // namespace brink
