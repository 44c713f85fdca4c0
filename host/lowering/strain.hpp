#pragma once

#include "host/lowering/recipe_builder.hpp"

// The rates that a step must be short beside, where a path stands; see kernels/strain.hpp. None has a unit but
// time.

namespace brink {

// With a larger variance in a step, noise that grows with its species would give it no finite mean square.
inline constexpr double weight_of_variance = 8;

// The terms of a drift that depend on some species.
Expr moving_part_of(Expr drift);

void add_strain_of_species(RecipeBuilder& step, int species);

// Pieces end at the edges of windows, and are short within a window or a bump. This holds under every scheme.
void add_strain_of_time(RecipeBuilder& step);

// Noise with a root at zero can take a total down through many decades and back, in far less than a step. Until
// it has touched the threshold, its steps are kept small beside its own size.
void add_strain_of_watch(RecipeBuilder& step, const std::vector<int>& members, Operand first_touch);

}  // namespace brink
