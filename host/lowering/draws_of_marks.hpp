#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// A draw from the mark's law. It takes an event's uniform numbers from number `next` on, and moves that past
// them.
Operand draw_of(RecipeBuilder& step, const Mark& mark, int& next);

}  // namespace brink
