#pragma once

#include "host/lowering/recipe_builder.hpp"

// Lowers the builder's Measurements, but for its watches.

namespace brink {

void add_averages(RecipeBuilder& step);
// Returns which of them are shown as logarithms.
std::vector<int> add_outputs(RecipeBuilder& step);

}  // namespace brink
