#pragma once

#include "host/codegen/recipe_builder.hpp"

namespace brink {

// Lowers the jumps and impulses that move a species or add to an average: their clocks, and what they do.
void add_events(RecipeBuilder& step);

}  // namespace brink
