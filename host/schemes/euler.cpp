#include "host/lowering/moves.hpp"

namespace brink {
namespace {

// Euler and Maruyama: x' = x + a h + sum_j b_j dW_j.
void euler_step(RecipeBuilder& step) {
  std::vector<Operand> noises;
  for (const SpeciesStep& species : step.stepping().species())
    noises.push_back(step.noise(species.change.noise));
  move_species(step, moves_with(step, noises));
}

const SchemeDefinition euler("euler", {.weak_order = 1,
                                       .takes_logarithms = false,
                                       .has_iterated_integrals = false,
                                       .cuts_steps = false,
                                       .lower = euler_step});

}  // namespace
}  // namespace brink
