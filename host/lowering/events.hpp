#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// Lowers the jumps and impulses that move a species or add to an average: their clocks, and what they do.
void add_events(RecipeBuilder& step);

// Those that move a species or an average.
std::set<int> events_that_count(const RecipeBuilder& step);

// `fired` is that of the RecipeBuilder.
Operand if_fired(Operand fired, int event, Operand value, Operand otherwise);

}  // namespace brink
