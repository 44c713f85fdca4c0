#pragma once

#include <string>
#include <vector>

#include "host/input/study.hpp"

// Text that is legal, but that its author is likely to have meant otherwise.

namespace brink {

// Chemostat papers print the feed as S^0. Where there is a parameter S0, that is what it means.
void read_raised_zeros(Model& model);

// Of all that reading had doubts about, of names that nothing uses or that look alike, and of powers of a
// parameter e.
std::vector<std::string> misreading_warnings(const StudyData& study);

// Lets `pi` mean the parameter, if there is one. Within a sine that could be a slip, and is refused.
void read_own_pi(Model& model);

}  // namespace brink
