#pragma once

#include "host/codegen/recipe.hpp"

namespace brink {

// The routine with each long sum, maximum or minimum as a balanced tree, whose parts threads can take side by
// side. It is for printing only.
Routine with_chains_as_trees(const Routine& routine);

}  // namespace brink
