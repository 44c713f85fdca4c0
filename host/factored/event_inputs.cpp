#include "host/factored/event_inputs.hpp"

#include <algorithm>

#include "host/lowering/events.hpp"

namespace brink {

EventInputs::EventInputs(RecipeBuilder& builder) : builder_(builder) {
  const Equations& equations = builder.equations();
  const Operand zero = builder.length().number(0);
  for (const int e : events_that_count(builder)) {
    const auto if_it_happens = [&](Operand value) { return if_fired(builder.fired().value(), e, value, zero); };
    happens_[e] = new_input(if_it_happens(zero.number(1)));
    // Between events a mark stands at its mean, where its formulas have a value.
    for (const int m : equations.events[e].marks)
      marks_[m] = new_input(if_it_happens(builder.marks().at(m))) +
                  (1 + -happens_[e]) * mean_over_marks(equations.graph->leaf(Op::mark, m), equations.marks);
  }
}

Expr EventInputs::new_input(Operand value) {
  inputs_.push_back({static_cast<int>(inputs_.size()), value.index()});
  return builder_.equations().graph->leaf(Op::differential,
                                          builder_.recipe().noises + static_cast<int>(inputs_.size()));
}

Expr EventInputs::with_marks(Expr e) {
  return Substitution([&](Expr leaf) { return leaf->op == Op::mark ? marks_.at(leaf->index) : leaf; })(e);
}

void EventInputs::describe(Factored& factored) const {
  const Recipe& recipe = builder_.recipe();
  const EventRoutines& events = recipe.events;
  factored.announce = builder_.routine_of(inputs_);
  std::set<int> constants;
  const auto note_constants = [&](const Routine& routine) {
    for (const Instruction& step : routine.program.code) {
      if (step.code == Instruction::Code::parameter) constants.insert(step.operands[0]);
    }
  };
  note_constants(factored.announce);
  for (const Routine* routine : {&recipe.step, &events.open, &events.begin_step, &events.look, &events.fire}) {
    std::vector<Routine::Store> stores = routine->stores;
    std::erase_if(stores, [&](const Routine::Store& store) {
      return store.target < events.wait_slot || store.target >= events.wait_slot + events.clock_slots;
    });
    note_constants(routine_from(routine->program, stores));
  }
  factored.timing_constants.assign(constants.begin(), constants.end());
}

bool events_can_be_shared(const RecipeBuilder& builder) {
  constexpr std::int64_t fewest_sharers = 8;
  const Equations& equations = builder.equations();
  std::vector<Expr> formulas;
  for (const int e : events_that_count(builder)) {
    const Event& event = equations.events[e];
    if (event.kind == Event::Kind::feedback || event.timing->species.any()) return false;
    formulas.push_back(event.timing);
    formulas.insert(formulas.end(), event.times.begin(), event.times.end());
    for (const int m : event.marks) {
      for (const std::vector<Expr>& some : {equations.marks[m].numbers, equations.marks[m].weights})
        formulas.insert(formulas.end(), some.begin(), some.end());
    }
  }
  // The last axis changes fastest.
  const Parameters& parameters = builder.problem().parameters;
  const std::vector<int> timing_axes = parameters.axes_behind(formulas);
  std::int64_t sharers = 1;
  for (int axis = static_cast<int>(parameters.grid().axes.size());
       axis-- > 0 && std::ranges::count(timing_axes, axis) == 0;)
    sharers *= std::ssize(parameters.grid().axes[axis].values);
  return sharers >= fewest_sharers;
}

}  // namespace brink
