#pragma once

#include "host/codegen/recipe_builder.hpp"

// How a species of each StepKind is stored, and how it takes in a step.

namespace brink {

// A path fails if the part of a step that depends on its state changes a logarithm by more than this.
inline constexpr double leap_bound = 10;

void start_species(RecipeBuilder& step, int species);

// `drift` is a rate, and `noise` is the step's whole stochastic part, both in the species' own coordinate.
void move_species(RecipeBuilder& step, int species, Operand drift, Operand noise);

}  // namespace brink
