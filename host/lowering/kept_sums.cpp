#include "host/lowering/kept_sums.hpp"

#include "host/lowering/moves.hpp"

namespace brink {

// What the limit holds back is owed, and later steps pay it off, so the flow keeps its mean (Lord, Koekkoek and
// van Dijk 2010). Nothing is paid while the flow has stopped, which would revive an epidemic that has ended.
void add_noise_of_flows(RecipeBuilder& step, State& state) {
  constexpr double rounding = 1e-6;
  for (const auto& [j, flow] : step.flows().noises) {
    const int debt = step.new_slot();
    const Operand coefficient = step.formula(flow.coefficient);
    const Operand due = if_at_most(coefficient.call(Function::abs), 0.0, 0.0, step.before(debt));
    const Operand wanted = coefficient * step.increment(j) + due;
    Operand amount = wanted;
    for (const auto& [i, share] : flow.shares) {
      if (step.equations().species[i].is_signed) continue;
      const Operand held = state.species[i].offset;
      amount = if_below(held + step.formula(share) * amount, 0.0, -held * step.formula(pow(share, -1)), amount);
    }
    for (const auto& [i, share] : flow.shares) {
      const State::Parts before = state.species[i];
      State::Parts& parts = state.species[i] = plus(before, step.formula(share) * amount);
      if (step.equations().species[i].is_signed) continue;
      const Operand left = (before.offset + step.formula(share) * amount) - rounding * before.offset;
      // A species at zero may still owe an overshoot of its own noise; see move_absorbing.
      parts = {
          if_at_most(left, 0.0, 0.0, max(parts.offset, 0.0)),
          if_at_most(before.offset, 0.0, min(parts.offset, 0.0), if_at_most(left, 0.0, 0.0, parts.remainder))};
    }
    step.store(
        Part::step, debt,
        if_at_most(step.length(), 0.0, step.before(debt), (step.before(debt) - due) + (wanted - amount)));
  }
}

// One step of Newton's method, which leaves the square of the step's own error.
void rescale_sums(RecipeBuilder& step, State& state) {
  const Equations& equations = step.equations();
  for (const Conservation::Sum& weights : step.flows().rescaled) {
    const int total = step.new_slot();
    Expr sum = equations.graph->number(0);
    Expr size = sum;
    Operand start = step.at_start(sum);
    for (const auto& [i, weight] : weights) {
      sum = sum + weight * equations.value_of(i);
      size = size + apply(Function::abs, weight) * equations.value_of(i);
      start = start + step.at_start(weight) * step.at_start(Operand::Code::species, i);
    }
    step.store(Part::start, total, start);
    Operand shift = step.length();
    step.at(state, [&] {
      shift = (step.before(total) - step.formula(sum)) * step.formula(size).then(Operand::Code::reciprocal);
    });
    shift = if_at_most(step.length(), 0.0, 0.0, min(max(shift.call(Function::finite_or_zero), -1.0), 1.0));
    for (const auto& [i, weight] : weights)
      state.species[i].remainder =
          state.species[i].remainder + step.formula(apply(Function::sign, weight)) * shift;
  }
}

}  // namespace brink
