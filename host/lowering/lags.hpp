#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// Gives each species that is a lag a delay line; see kernels/delay_lines.hpp.
void add_lags(RecipeBuilder& step);

// A constant time, in steps of the grid.
Expr in_steps(Expr time);

}  // namespace brink
