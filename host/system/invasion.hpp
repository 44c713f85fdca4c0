#pragma once

#include <vector>

#include "host/system/problem.hpp"

namespace brink {

// The study's system in the limit where its invaders are rare together. Residents no longer feel them, and the
// invaders' own equations are free of scale, so they may grow or shrink for ever and still be rare.
struct Invasion {
  Equations
      equations;  // only the species that the invaders' growth depends on; its populations are the residents
  SpeciesSet invaders;
  Expr growth;    // the drift of the logarithm of the invaders' total
  Expr variance;  // of that logarithm, per unit of time
};

// The species, in their patches, that the study names as invaders.
std::vector<int> invaders_of(const Problem& problem);

// Throws InputError if the invaders cannot be rare.
Invasion invasion_of(const Problem& problem);

}  // namespace brink
