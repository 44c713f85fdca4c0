#include <numbers>

#include "host/lowering/moves.hpp"
#include "host/schemes/taylor_terms.hpp"

namespace brink {
namespace {

// A rare large draw can put the predicted end where a logarithm's drift is vast, and the path would crash. So
// the correction is bounded, which happens too seldom to cost any order.
Operand mean_rate(RecipeBuilder& step, Operand at_start, Operand at_end, bool is_bounded) {
  if (at_start.index() == at_end.index()) return at_start;
  if (!is_bounded) return 0.5 * (at_start + at_end);
  const Operand most = 2 * step.length().then(Operand::Code::reciprocal);
  return at_start + 0.5 * max(-most, min(most, at_end - at_start));
}

// A Milstein step predicts the end, and the step is taken again with the mean of the drifts at both ends, as by
// Heun. That supplies the drift's terms of the weak Taylor scheme of order 2, and taylor_noise() has the
// others.
void second_order_step(RecipeBuilder& step) {
  const std::vector<Operand> noises = taylor_noise(step);
  std::vector<Move> moves = moves_with(step, noises);
  // What reaches the other patches is a mean over the step too, so departures need not be held to the start's.
  for (Move& move : moves) move.outflow = step.length().number(0);
  const State& end = step.predicted().emplace(after(step, moves));
  std::vector<Move> at_end;
  step.at(end, [&] { at_end = moves_with(step, noises); });

  for (int i = 0; i < step.species_count(); ++i) {
    Move& move = moves[i];
    const SpeciesStep& species = step.stepping().species()[i];
    const bool is_logarithm = is_in_logarithms(species.kind);
    move.drift =
        mean_rate(step, move.drift, at_end[i].drift, is_logarithm && species.change.drift->species.any());
    move.ito = mean_rate(step, move.ito, at_end[i].ito, variance_of(species.change)->species.any());
    // Inflow at the end counts per head of the start, and escapes the step's noise, which multiplies the
    // result.
    const Operand large = end.species[i].offset - step.before(step.offset_of(i));
    const Operand small = (end.species[i].remainder - step.before(step.remainder_of(i))) -
                          (move.noise + move.ito * step.length());
    for (const State::Parts& inflow : at_end[i].inflows)
      move.inflows.push_back({inflow.offset + large, inflow.remainder + small});
    for (State::Parts& inflow : move.inflows) inflow.remainder = -std::numbers::ln2 + inflow.remainder;
  }
  move_species(step, moves);
}

const SchemeDefinition second_order("second-order", {.weak_order = 2,
                                                     .takes_logarithms = true,
                                                     .has_iterated_integrals = true,
                                                     .cuts_steps = true,
                                                     .lower = second_order_step});

}  // namespace
}  // namespace brink
