#include "host/schemes/taylor_terms.hpp"

#include "host/structure/iterated.hpp"

namespace brink {
namespace {

// A derivative of `coefficient`. That of a root is infinite, or would revive the species, once the root is
// zero.
Operand derivative_of(RecipeBuilder& step, Expr coefficient, Expr derivative) {
  bool can_be_singular = step.roots().are_in(derivative);
  for (const int i : leaves_of({derivative}, Op::species))
    can_be_singular |= step.stepping().species()[i].kind == StepKind::absorbing;
  const Operand value =
      step.formula(can_be_singular ? apply(Function::finite_or_zero, derivative) : derivative);
  if (!step.roots().are_in(coefficient)) return value;
  return if_at_most(step.formula(coefficient).call(Function::abs), 0.0, 0.0, value);
}

// Near a root, the chance of reaching a threshold rests on steps that are not small beside the species. So a
// root gets this term at any order, where steps are cut for it; but by no more than half of itself.
Operand with_coefficients_at_middle(RecipeBuilder& step, const Noise& noise, const Noise& drifts) {
  Operand total = step.length().number(0);
  for (const auto& [j, coefficient] : noise) {
    if (step.flows().noises.contains(j)) continue;
    Operand value = step.formula(coefficient);
    const bool has_root = step.roots().are_in(coefficient);
    if (drifts.contains(j) && (has_root || step.study().scheme().weak_order > 1)) {
      const Operand change = derivative_of(step, coefficient, drifts.at(j)) * (0.5 * step.length());
      const Operand most = 0.5 * value.call(Function::abs);
      value = value + (has_root ? max(min(change, most), -most) : change);
    }
    total = total + value * step.increment(j);
  }
  return total;
}

}  // namespace

std::vector<Operand> taylor_noise(RecipeBuilder& step) {
  const Scheme& scheme = step.study().scheme();
  const std::vector<SpeciesStep>& species = step.stepping().species();
  const std::vector<IteratedTerms> iterated = iterated_terms(step.equations(), step.stepping());
  const std::vector<Noise> drifts =
      scheme.weak_order > 1 || (scheme.cuts_steps && step.roots().any())
          ? drifts_of_coefficients(step.equations(), step.stepping(), !step.cuts_for_time())
          : std::vector<Noise>(species.size());
  const Commutators with_areas =
      step.study().levy_areas || scheme.weak_order > 1 ? commutators(iterated) : Commutators();
  std::map<std::pair<int, int>, Operand> areas;
  for (const auto& entry : with_areas)
    areas.emplace(entry.first, step.new_area(entry.first.first, entry.first.second));

  std::vector<Operand> noises;
  for (std::size_t i = 0; i < species.size(); ++i) {
    Operand noise = with_coefficients_at_middle(step, species[i].change.noise, drifts[i]);
    for (const auto& [pair, term] : iterated[i]) {
      if (step.flows().noises.contains(pair.second)) continue;
      const auto [low, high] = std::minmax(pair.first, pair.second);
      const Operand product = step.increment(low) * step.increment(high);
      Operand integral = 0.5 * (low == high ? product - step.length() : product);
      if (const auto area = areas.find({low, high}); area != areas.end())
        integral = pair.first == low ? integral + area->second : integral - area->second;
      const Expr coefficient = species[i].change.noise.at(pair.second);
      Operand slope = derivative_of(step, coefficient, term);
      // Another motion need not fade with a root, and the root's slope along it then has no bound near zero.
      if (low != high && step.roots().are_in(term) && scheme.cuts_steps) {
        const Operand most = step.formula(coefficient).call(Function::abs) *
                             step.input(Operand::Code::root).then(Operand::Code::reciprocal);
        slope = max(min(most, slope), -most).call(Function::finite_or_zero);
      }
      noise = noise + slope * integral;
    }
    noises.push_back(noise);
  }
  return noises;
}

}  // namespace brink
