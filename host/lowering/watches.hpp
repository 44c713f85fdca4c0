#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// How far a random walk is past a level when it is first seen there, in standard deviations of one step.
inline constexpr double overshoot_of_a_step = 0.5825971579390107;

// Lowers the watches of the builder's Measurements: when each total first touches the threshold, between the
// steps too. Returns the slots that hold those times.
std::vector<int> add_watches(RecipeBuilder& step);

}  // namespace brink
