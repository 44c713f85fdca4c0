#pragma once

#include "host/search/crossings.hpp"

namespace brink {

// A transient that is slow beside the window hardly shows within it. So each verdict is tried again by a few
// paths that run 32 times as long, at the coarse step.
//
// Returns the lines on which that changes the criterion by enough to matter.
std::vector<LineResult*> unsettled_among(const std::vector<LineResult*>& results, Prober& prober,
                                         const std::string& stage);

// Prepares the line to be searched again over a longer horizon. If the budget cannot pay for that, it returns
// false, and the result becomes one doubt over the whole range.
bool lengthen(LineResult& result);

}  // namespace brink
