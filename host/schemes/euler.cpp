#include "host/codegen/moves.hpp"

namespace brink {
namespace {

// Euler and Maruyama: x' = x + a h + sum_j b_j dW_j.
void euler_step(RecipeBuilder& step) {
  for (int i = 0; i < step.species_count(); ++i) {
    const Differential& change = step.stepping().species()[i].change;
    move_species(step, i, step.formula(change.drift), step.noise(change.noise));
  }
}

const SchemeDefinition euler("euler", {.weak_order = 1,
                                       .takes_logarithms = false,
                                       .has_iterated_integrals = false,
                                       .lower = euler_step});

}  // namespace
}  // namespace brink
