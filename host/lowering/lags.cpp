#include "host/lowering/lags.hpp"

#include <array>
#include <cmath>

#include "host/lowering/moves.hpp"
#include "host/system/memories.hpp"

namespace brink {
namespace {

// As a 24-bit share of a turn. Lags of lags must round independently, and those of one depth alike.
double rotation_at(int depth) {
  constexpr std::array<double, 12> irrationals = {5, 2, 3, 7, 11, 13, 19, 23, 29, 31, 41, 43};
  const double turn = std::fmod(std::sqrt(irrationals[depth % irrationals.size()]), 1.0);
  return 2 * std::floor(turn * 0x1p23) + 1;
}

// What leaves after a delay must be what came in. A step that is cut takes in more or less than its start
// foretold, and the next entry of the line makes up the difference.
Operand with_what_is_owed(RecipeBuilder& step, Expr source, Operand now) {
  const int foretold = step.new_slot();
  const int owed = step.new_slot();
  step.store(Part::begin_step, foretold, now);
  step.store(Part::begin_step, owed, now.number(0));
  step.store(Part::step, owed,
             step.before(owed) + (step.formula(source) - step.before(foretold)) * step.length());
  return now + step.before(owed) * step.formula(in_steps(source->graph->number(1)));
}

// Each lag takes what came out of its line, and the line takes the lag's source. `state` is that of the others.
void pass_through_lines(RecipeBuilder& step, Part part, State state) {
  int first = step.events().first_line_slot;
  for (int i = 0; i < step.species_count(); ++i) {
    const Species& species = step.equations().species[i];
    if (!species.is_lag()) continue;
    State::Parts now = state.species[i];
    step.at(state, [&] { now = stored_as(step, i, species.memory->source); });
    const bool is_an_outflow = part == Part::begin_step && step.flows().delayed_outflows[i];
    step.store(part, first + kernel::line_value,
               is_an_outflow ? with_what_is_owed(step, species.memory->source, now.offset) : now.offset);
    step.store(part, first + kernel::line_remainder, now.remainder);
    const Operand back = step.before(first + kernel::line_steps_back);
    state.species[i] = {if_at_most(back, 0.0, now.offset, step.before(first + kernel::line_value)),
                        if_at_most(back, 0.0, now.remainder, step.before(first + kernel::line_remainder))};
    if (part == Part::begin_step) {
      step.store(part, step.offset_of(i), state.species[i].offset);
      step.store(part, step.remainder_of(i), state.species[i].remainder);
    }
    first += kernel::slots_of_a_line;
  }
}

}  // namespace

Expr in_steps(Expr time) { return time * pow(time->graph->leaf(Op::parameter, root_step_slot), -2); }

void add_lags(RecipeBuilder& step) {
  const Equations& equations = step.equations();
  if (!equations.has_lags()) return;
  EventRoutines& events = step.events();
  const std::vector<Reach> reaches = reaches_of(equations);
  Expr furthest = equations.graph->number(0);
  for (int i = 0; i < step.species_count(); ++i) {
    if (!equations.species[i].is_lag()) continue;
    const int first = step.new_slot();
    for (int k = 1; k < kernel::slots_of_a_line; ++k) step.new_slot();
    if (events.lines++ == 0) events.first_line_slot = first;
    // In whole 24-bit parts of a step, so that both precisions read the same steps.
    const Expr steps =
        0x1p-24 * apply(Function::floor, 0.5 + 0x1p24 * in_steps(equations.species[i].memory->delay));
    const Expr whole = apply(Function::floor, steps);
    step.store(Part::start, first + kernel::line_whole_steps, step.at_start(whole));
    step.store(Part::start, first + kernel::line_part_step, step.at_start(steps - whole));
    step.store(Part::start, first + kernel::line_rotation,
               step.at_start(whole->graph->number(rotation_at(reaches[i].lags - 1))));
    furthest = apply(Function::max, furthest, reaches[i].lags + in_steps(reaches[i].time));
  }
  events.reach_slot = step.new_slot();
  step.store(Part::start, events.reach_slot, step.at_start(furthest));

  State state = step.present();
  pass_through_lines(step, Part::begin_step, state);
  for (int i = 0; i < step.species_count(); ++i) {
    if (const std::optional<Expr>& history = equations.species[i].history)
      state.species[i] = stored_as(step, i, *history);
  }
  pass_through_lines(step, Part::past, state);
}

}  // namespace brink
