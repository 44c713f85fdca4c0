#pragma once

#include "host/codegen/recipe_builder.hpp"

namespace brink {

// Lowers the watches of the builder's Measurements: when each total first touches the threshold, between the
// steps too.
void add_watches(RecipeBuilder& step);

}  // namespace brink
