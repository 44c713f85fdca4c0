#include "host/codegen/moves.hpp"

#include <array>

namespace brink {
namespace {

using Part = RecipeBuilder::Part;

// Offsets of logarithms are multiples of 1/256, so that their sums and differences, as in a ratio of two rare
// species, are exact.
Operand rounded_to_an_offset(Operand log) { return 1.0 / 256 * (256 * log).call(Function::floor); }

// Only what depends on the state can blow up, so only that is held to the bound on a leap.
void limit_leap(RecipeBuilder& step, const SpeciesStep& species, Expr drift, Operand noise) {
  if (variance_of(species.change)->species.any()) {
    step.limit_change(step.formula(drift) * step.length() + noise);
  } else if (drift->species.any()) {
    step.limit_rate(step.formula(drift));
  }
}

void move_logarithm(RecipeBuilder& step, int i, Operand drift, Operand noise) {
  const SpeciesStep& species = step.stepping().species()[i];
  limit_leap(step, species, species.change.drift, noise);
  step.store(Part::step, step.remainder_of(i),
             (step.before(step.remainder_of(i)) + noise) + drift * step.length());
}

// Under dx/dt = growth x + I, where `outflow` is the part of -growth that goes to other patches, this is the
// exponential Euler step
//   x' = x e^A + (h I - q x) (e^A - 1) / A,   A = growth h + q,
// which for any q and h leaves equilibria where they are, and is stable however empty the patch. With q =
// outflow h, what leaves one patch is exactly what reaches the others; q is held below that where x' could turn
// negative. Patches that would swap their whole contents in a step take a shorter one, which keeps them from
// ringing.
void move_with_inflow(RecipeBuilder& step, int i, Operand growth, Operand noise) {
  constexpr double most_outflow = 0.9;
  constexpr double folds_in_a_float = 40;
  const SpeciesStep& species = step.stepping().species()[i];
  noise = noise + step.formula(-0.5 * variance_of(species.change)) * step.length();
  limit_leap(step, species, species.change.drift + species.outflow, noise);

  const Operand outflow = step.formula(species.outflow);
  const Operand h =
      outflow.is_zero()
          ? step.length()
          : min(step.length(), most_outflow * outflow.call(Function::abs).then(Operand::Code::reciprocal));
  const Operand q = outflow.is_zero() ? outflow : max(min(2 * most_outflow + growth * h, outflow * h), 0.0);
  const Operand a = growth * h + q;
  std::vector<std::pair<Operand, Operand>> inflows;  // per head, as logarithms in two parts
  for (const Expr inflow : species.inflows) {
    const Scaling::Logarithm log = step.scaling().logarithm(inflow);
    inflows.emplace_back(step.stored_formula(log.large), step.stored_formula(log.small));
  }
  const auto forcing = [&](Operand folds) {  // h I / x - q, with I / x divided by e^folds
    Operand total = -q;
    for (const auto& [large, small] : inflows)
      total = total + h * (large - folds).call(Function::exp_sum, small);
    return total;
  };
  // x'/x is 1 + change. Nearly always A and the change are small, and short polynomials will do.
  const Operand change = a.call(Function::expm1_ratio_near_zero) * (a + forcing(a.number(0)));
  const Operand near_zero = a.number(0.25);
  const Operand size = a.call(Function::abs) + change.call(Function::abs);

  // Otherwise I / x can overflow, so a whole number of e-folds may go straight into the offset.
  Operand largest = inflows[0].first + inflows[0].second;
  for (std::size_t k = 1; k < inflows.size(); ++k) largest = max(largest, inflows[k].first + inflows[k].second);
  const Operand offset = step.before(step.offset_of(i));
  const Operand raised = if_usually_below(size, near_zero, offset,
                                          offset + max(-folds_in_a_float + largest, 0.0).call(Function::floor));
  const Operand log_change = if_usually_below(
      size, near_zero, change.call(Function::log1p_near_zero),
      a.call(Function::away_from_zero).call(Function::log_of_growth, forcing(raised - offset)));
  step.store(Part::step, step.offset_of(i), raised);
  step.store(Part::step, step.remainder_of(i), (step.before(step.remainder_of(i)) + noise) + log_change);
}

// Compensated addition: the remainder keeps what the offset is too coarse to take in.
std::pair<Operand, Operand> plus(RecipeBuilder& step, int i, Operand change) {
  const Operand offset = step.before(step.offset_of(i));
  const Operand owed = change + step.before(step.remainder_of(i));
  const Operand next = offset + owed;
  return {next, owed - (next - offset)};
}

void move_unbounded(RecipeBuilder& step, int i, Operand drift, Operand noise) {
  const auto [next, remainder] = plus(step, i, drift * step.length() + noise);
  step.store(Part::step, step.offset_of(i), next);
  step.store(Part::step, step.remainder_of(i), remainder);
}

// The true path stays positive, so a step below zero is the scheme's failure and no extinction.
void move_positive(RecipeBuilder& step, int i, Operand drift, Operand noise) {
  move_unbounded(step, i, drift, noise);
  step.limit_change(if_below(plus(step, i, drift * step.length() + noise).first, 0.0, 2 * leap_bound, 0.0));
}

// At zero the species has no noise, whose Milstein term would revive it, and it leaves only if its drift is
// positive. A landing far below zero, measured by its usual size, is a blow-up.
void move_absorbing(RecipeBuilder& step, int i, Operand drift, Operand noise) {
  const Operand push = drift * step.length();
  const auto [next, remainder] = plus(
      step, i,
      if_at_most(step.before(step.offset_of(i)), 0.0, if_below(push.number(0), push, push, 0.0), push + noise));
  const Expr start = step.equations().species[i].initial;
  step.limit_change(min(next, 0.0) *
                    step.formula(pow(apply(Function::max, start, start->graph->number(1)), -1)));
  step.store(Part::step, step.offset_of(i), if_at_most(next, 0.0, 0.0, next));
  step.store(Part::step, step.remainder_of(i), if_at_most(next, 0.0, 0.0, remainder));
}

}  // namespace

void start_species(RecipeBuilder& step, int species) {
  const Operand start = step.at_start(Operand::Code::species, species);
  const StepKind kind = step.stepping().species()[species].kind;
  const int offset = step.offset_of(species);
  const int remainder = step.remainder_of(species);
  if (!is_in_logarithms(kind)) return step.store(Part::start, offset, start);

  // Zero as a logarithm. With inflow it must be near enough for offsets to stay exact on the way up.
  constexpr double log_of_empty = -32768;
  constexpr double log_of_absent = -0x1p100;
  const Operand log =
      max(start.call(Function::log), kind == StepKind::with_inflow ? log_of_empty : log_of_absent);
  step.store(Part::start, offset, rounded_to_an_offset(log));
  step.store(Part::start, remainder, log - rounded_to_an_offset(log));

  // Far from zero a float cannot take in a small step, so all but a sliver keeps moving into the offset.
  const Operand rounded = rounded_to_an_offset(step.before(offset) + step.before(remainder));
  step.store(Part::tidy, offset, rounded);
  step.store(Part::tidy, remainder, step.before(remainder) - (rounded - step.before(offset)));
}

void move_species(RecipeBuilder& step, int species, Operand drift, Operand noise) {
  static constexpr std::array moves_by_kind = {move_logarithm, move_with_inflow, move_positive, move_absorbing,
                                               move_unbounded};
  const StepKind kind = step.stepping().species()[species].kind;
  if (!step.measurements().is_bare) return moves_by_kind[static_cast<int>(kind)](step, species, drift, noise);
  const Operand next = step.before(step.offset_of(species)) + (drift * step.length() + noise);
  step.store(Part::step, step.offset_of(species), kind == StepKind::absorbing ? max(next, 0.0) : next);
}

}  // namespace brink
