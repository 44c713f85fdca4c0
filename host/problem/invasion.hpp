#pragma once

#include <vector>

#include "brink/errors.hpp"
#include "host/problem/long_run.hpp"

namespace brink {

// Refuses invaders whose growth per head rises without bound as they become rare. They always recover.
class UnboundedGrowth : public InputError {
 public:
  using InputError::InputError;
};

// The species, in their patches, that the study names as invaders.
std::vector<int> invaders_of(const Problem& problem);

// The drift of the logarithm of the invaders' total, in the limit where they are rare together. Residents no
// longer feel them, and the invaders' own equations are free of scale. Throws InputError if they cannot be
// rare.
LongRun invasion_of(const Problem& problem);
// The same for any members, where some species are absent. `whole` may differ from the problem's equations in
// its starts.
LongRun invasion_of(const Problem& problem, const Equations& whole, const std::vector<int>& members,
                    SpeciesSet absent, const Place& place);

// The drift of one species' logarithm, with the whole of these equations. Where that species is zero, this is
// its growth when rare.
LongRun growth_of(const Problem& problem, const Equations& whole, int species);

// What stands for the past of these species is as rare as they are.
SpeciesSet with_their_memories(const Equations& equations, SpeciesSet invaders, Ranges& ranges);

}  // namespace brink
