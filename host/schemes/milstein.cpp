#include "host/lowering/moves.hpp"
#include "host/schemes/taylor_terms.hpp"

namespace brink {
namespace {

void milstein_step(RecipeBuilder& step) { move_species(step, moves_with(step, taylor_noise(step))); }

const SchemeDefinition log_milstein("log-milstein", {.weak_order = 1,
                                                     .takes_logarithms = true,
                                                     .has_iterated_integrals = true,
                                                     .cuts_steps = true,
                                                     .lower = milstein_step,
                                                     .has_factored_form = true});
const SchemeDefinition milstein("milstein", {.weak_order = 1,
                                             .takes_logarithms = false,
                                             .has_iterated_integrals = true,
                                             .cuts_steps = false,
                                             .lower = milstein_step,
                                             .has_factored_form = true});

}  // namespace
}  // namespace brink
