#include "host/lowering/strain.hpp"

#include <algorithm>
#include <limits>

namespace brink {
namespace {

// On the way down to a threshold, the errors of all the decades add up.
constexpr double weight_near_a_root = 10;

}  // namespace

Expr moving_part_of(Expr drift) {
  std::vector<Expr> terms = terms_of(drift);
  std::erase_if(terms, [](Expr term) { return term->species.none(); });
  return drift->graph->sum(terms);
}

// In logarithms, the terms that depend on the state are about as large as their slopes, and cost nothing more.
void add_strain_of_species(RecipeBuilder& step, int species) {
  const Differential& change = step.stepping().species()[species].change;
  const Expr variance = variance_of(change);
  if (is_in_logarithms(step.stepping().species()[species].kind)) {
    const Expr moving = moving_part_of(change.drift);
    step.add_strain(step.formula(moving), step.ranges()(moving).low < 0);
    if (variance->species.any()) step.add_strain(weight_of_variance * step.formula(variance));
    return;
  }
  // Half the variance's curvature is s^2 for noise s x, and nothing for a square root, which needs no short
  // steps.
  const Expr x = step.equations().value_of(species);
  const Expr curvature = partial_derivative(partial_derivative(variance, x), x);
  for (const Expr rate : {partial_derivative(change.drift, x), weight_of_variance / 2 * curvature})
    step.add_strain(step.formula(apply(Function::finite_or_zero, rate)));
}

// A cut leaves a piece as long as the limit over the strain, which is then the reach.
void add_strain_of_time(RecipeBuilder& step) {
  if (!step.cuts_for_time()) return;
  const Operand limit = step.stored_formula(step.equations().graph->leaf(Op::parameter, most_strain_slot));
  step.add_strain(limit * step.reach_in_time().then(Operand::Code::reciprocal), false);
}

void add_strain_of_watch(RecipeBuilder& step, const std::vector<int>& members, Operand first_touch) {
  constexpr double deepest_share = 1e-15;  // of the start, for a threshold that is lower still
  constexpr double deepest = 1e-30;
  const Equations& equations = step.equations();
  Graph& graph = *equations.graph;
  Differential change{graph.number(0)};
  std::vector<Expr> starts;
  bool has_root = false;
  for (const int i : members) {
    add_noise(change.noise, equations.species[i].change.noise);
    starts.push_back(equations.species[i].initial);
    for (const auto& entry : equations.species[i].change.noise)
      has_root |= step.stepping().species()[i].kind == StepKind::absorbing && step.roots().are_in(entry.second);
  }
  if (!has_root || !step.study().scheme().cuts_steps) return;
  const Expr floor =
      apply(Function::max, equations.threshold_of(members), deepest + deepest_share * graph.sum(starts));
  const Operand per_head =
      max(step.formula(equations.total_of(members)), step.formula(floor)).then(Operand::Code::reciprocal);
  const Operand rate = weight_near_a_root * (step.formula(variance_of(change)) * per_head) * per_head;
  step.add_strain(if_below(first_touch, double{std::numeric_limits<float>::max()}, 0.0, rate));
}

}  // namespace brink
