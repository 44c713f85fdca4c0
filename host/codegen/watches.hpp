#pragma once

#include "host/codegen/recipe_builder.hpp"

namespace brink {

// Lowers the watches of the builder's Measurements: when each total first touches the threshold, between the
// steps too. Returns the slots that hold those times.
std::vector<int> add_watches(RecipeBuilder& step);

}  // namespace brink
