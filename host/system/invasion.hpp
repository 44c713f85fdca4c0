#pragma once

#include <vector>

#include "host/system/long_run.hpp"

namespace brink {

// The species, in their patches, that the study names as invaders.
std::vector<int> invaders_of(const Problem& problem);

// The drift of the logarithm of the invaders' total, in the limit where they are rare together. Residents no
// longer feel them, and the invaders' own equations are free of scale. Throws InputError if they cannot be
// rare.
LongRun invasion_of(const Problem& problem);

}  // namespace brink
