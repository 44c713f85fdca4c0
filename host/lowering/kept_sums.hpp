#pragma once

#include "host/lowering/recipe_builder.hpp"

// The parts of a step that keep count of individuals; see structure/flows.hpp. Each changes a state that the
// scheme has already moved.

namespace brink {

// Works out each flow's noise once, limits it by what its source holds, and applies it to all of its species.
void add_noise_of_flows(RecipeBuilder& step, State& state);

void rescale_sums(RecipeBuilder& step, State& state);

}  // namespace brink
