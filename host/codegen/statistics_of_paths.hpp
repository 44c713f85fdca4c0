#pragma once

#include "host/codegen/recipe_builder.hpp"

// Lowers each kind of the builder's Measurements.

namespace brink {

void add_averages(RecipeBuilder& step);
// Returns which of them are shown as logarithms.
std::vector<int> add_outputs(RecipeBuilder& step);
void add_watches(RecipeBuilder& step);

}  // namespace brink
