#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// Milstein's step in logarithms takes an exponential for each species, which is most of its cost on a CPU. The
// factored form carries each species' growth g since the span began instead:
//   g' = g * exp(sigma dW) * exp(f h).
// The first exponential is shared by all points with that sigma, and the second is a short polynomial. The
// logarithms still add up the same terms, so e^-1000 is safe, and no rounding of g outlives its span.
//
// It holds for a path that kept f h small, needed no cut and stayed clear of its thresholds. Any other path
// takes the span by the plain step. Call this last; it gives nothing for a recipe that it does not suit.
Factored factored_span(RecipeBuilder& builder, const std::vector<int>& watch_slots);

}  // namespace brink
