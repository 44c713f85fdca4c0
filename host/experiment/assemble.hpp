#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// Lowers the builder's system and measurements, part by part, and returns the whole recipe.
Recipe assemble(RecipeBuilder& builder);

}  // namespace brink
