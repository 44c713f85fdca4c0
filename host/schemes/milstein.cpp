#include "host/codegen/moves.hpp"
#include "host/system/iterated.hpp"

namespace brink {
namespace {

// The slope of square-root noise is infinite once a species has been absorbed, and the term is then left out.
Operand milstein_coefficient(RecipeBuilder& step, Expr e) {
  bool can_be_singular = false;
  for (const int i : leaves_of({e}, Op::species))
    can_be_singular |= step.stepping().species()[i].kind == StepKind::absorbing;
  return step.formula(can_be_singular ? apply(Function::finite_or_zero, e) : e);
}

// u' = u + a h + sum_j b_j dW_j + sum_jk (L_j b_k) I_jk (Kloeden and Platen 1992), where
// I_jj = (dW_j^2 - h) / 2, and I_jk = dW_j dW_k / 2 + their Levy area.
void milstein_step(RecipeBuilder& step) {
  const std::vector<IteratedTerms> iterated = iterated_terms(step.equations(), step.stepping());
  std::vector<Operand> noises;
  for (int i = 0; i < step.species_count(); ++i) {
    Operand noise = step.noise(step.stepping().species()[i].change.noise);
    std::map<std::pair<int, int>, std::vector<Expr>> symmetric;
    for (const auto& [pair, coefficient] : iterated[i])
      symmetric[std::minmax(pair.first, pair.second)].push_back(coefficient);
    for (const auto& [pair, parts] : symmetric) {
      const Operand product = step.increment(pair.first) * step.increment(pair.second);
      noise = noise + milstein_coefficient(step, 0.5 * step.equations().graph->sum(parts)) *
                          (pair.first == pair.second ? product - step.length() : product);
    }
    noises.push_back(noise);
  }
  for (const auto& [pair, by_species] : step.study().levy_areas ? commutators(iterated) : Commutators()) {
    const Operand area = step.new_area(pair.first, pair.second);
    for (const auto& [i, commutator] : by_species)
      noises[i] = noises[i] + milstein_coefficient(step, commutator) * area;
  }
  for (int i = 0; i < step.species_count(); ++i)
    move_species(step, i, step.formula(step.stepping().species()[i].change.drift), noises[i]);
}

const SchemeDefinition log_milstein("log-milstein", {.weak_order = 1,
                                                     .takes_logarithms = true,
                                                     .has_iterated_integrals = true,
                                                     .lower = milstein_step});
const SchemeDefinition milstein("milstein", {.weak_order = 1,
                                             .takes_logarithms = false,
                                             .has_iterated_integrals = true,
                                             .lower = milstein_step});

}  // namespace
}  // namespace brink
