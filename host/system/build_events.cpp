#include "host/system/build_events.hpp"

#include <fmt/core.h>

#include "host/support/text.hpp"

namespace brink {

EventsOfModel::EventsOfModel(const Model& model, const Parameters& parameters, Equations& equations)
    : model_(model), parameters_(parameters), equations_(equations) {
  equations.events.resize(model.jumps.size() * model.patch_count());
}

void EventsOfModel::require(Expr value, bool may_be_zero, const Place& place, const std::string& what) {
  equations_.requirements.push_back({value, may_be_zero, place, what});
}

Species& EventsOfModel::species_in(int patch, const std::string& name) {
  return equations_.species[patch * model_.initial.size() + index_of(names_of(model_.initial), name)];
}

Mark EventsOfModel::mark_of(const MarkLaw& law, PatchStatements& statements) {
  using Kind = MarkLaw::Kind;
  Graph& graph = *equations_.graph;
  Mark mark{law.name, law.kind, {}};
  for (const Formula& number : law.numbers)
    mark.numbers.push_back(statements.constant_of(number, "a mark's law"));
  const Expr last = mark.numbers.back();
  if (law.kind == Kind::uniform) require(last - mark.numbers[0], true, law.place, "the width of [low, high]");
  if (law.kind == Kind::normal) require(last, true, law.place, "the standard deviation");
  if (law.kind == Kind::exponential) require(last, true, law.place, "the mean");
  if (law.kind == Kind::gamma) {
    require(mark.numbers[0], false, law.place, "the shape");
    require(last, true, law.place, "the scale");
  }
  if (law.kind != Kind::values) return mark;
  mark.weights.assign(mark.numbers.size(), graph.number(1));
  for (std::size_t k = 0; k < law.weights.size(); ++k)
    require(mark.weights[k] = statements.constant_of(law.weights[k], "a weight"), true, law.weights[k].place,
            "the weight");
  const Expr total = graph.sum(mark.weights);
  require(total, false, law.place, "the sum of the weights");
  for (Expr& weight : mark.weights) weight = weight / total;
  return mark;
}

void EventsOfModel::add_jump(const JumpProcess& process, Event& event, PatchStatements& statements) {
  event = {.name = process.name,
           .place = process.rate.place,
           .timing = statements.value_of(process.rate, process.rate.syntax, "a rate"),
           .is_compensated = process.is_compensated,
           .process = process.name};
  if (event.timing->is_constant()) {
    require(event.timing, true, event.place, "the rate");
  } else if (!(Ranges(parameters_.ranges(), SpeciesSet().set())(event.timing).low >= 0)) {
    event.timing = apply(Function::max, event.timing, equations_.graph->number(0));
  }
  for (const MarkLaw& law : process.marks) {
    event.marks.push_back(static_cast<int>(equations_.marks.size()));
    equations_.marks.push_back(mark_of(law, statements));
  }
}

void EventsOfModel::tell_marks_apart(Species& species) const {
  const std::vector<std::string> names = names_of_marks(model_);
  const auto own_marks = [&](Expr e, const std::vector<int>& marks) {
    if (!e->uses(Op::mark)) return e;
    return Substitution([&](Expr leaf) {
      if (leaf->op != Op::mark) return leaf;
      const std::string& name = names[-1 - leaf->index];
      for (const int m : marks) {
        if (equations_.marks[m].name == name) return leaf->graph->leaf(Op::mark, m);
      }
      species.place.fail(
          fmt::format("'{}' is a mark, so it has a value only in a term with its own jump process", name));
    })(e);
  };
  own_marks(species.change.drift, {});
  for (const auto& entry : species.change.noise) own_marks(entry.second, {});
  for (auto& [e, amount] : species.change.jumps) amount = own_marks(amount, equations_.events[e].marks);
}

Event EventsOfModel::timing_of(const Impulse& impulse, PatchStatements& statements) {
  Event event{.kind = Event::Kind::listed, .place = impulse.place, .timing = equations_.graph->number(0)};
  const auto time_of = [&](const Formula& formula, const std::string& what, bool may_be_zero) {
    const Expr time = statements.constant_of(formula, what);
    if (parameters_.any_switches({time})) formula.place.fail(what + " cannot depend on the regime");
    require(time, may_be_zero, formula.place, what);
    return time;
  };
  if (impulse.every) {
    event.kind = Event::Kind::periodic;
    event.timing = time_of(*impulse.every, "the period", false);
    event.times = {impulse.first ? time_of(*impulse.first, "the first time", true) : event.timing};
  }
  for (const Formula& formula : impulse.at) {
    const Expr time = time_of(formula, "the time", true);
    if (!event.times.empty())
      require(time - event.times.back(), true, formula.place, "the wait since the time before");
    event.times.push_back(time);
  }
  if (impulse.when) {
    const Syntax& comparison = impulse.when->syntax;
    const Expr left = statements.impulse_value_of(*impulse.when, comparison.operands[0], "a condition");
    const Expr excess =
        left - statements.impulse_value_of(*impulse.when, comparison.operands[1], "a condition");
    event.kind = Event::Kind::feedback;
    event.timing = comparison.name[0] == '>' ? excess : -excess;
  }
  return event;
}

void EventsOfModel::add_impulse(int number, PatchStatements& statements, int patch) {
  const Impulse& impulse = model_.impulses[number];
  // A new value for x_2 holds in patch 2 alone, and there it goes before one for x.
  std::map<std::string, const Formula*> new_values;
  for (const auto& [name, formula] : impulse.new_values) {
    const auto part = index_of(names_of(model_.initial), name) < 0 ? model_.in_one_patch(name) : std::nullopt;
    if (!part) new_values.emplace(name, &formula);
    if (part && part->second == patch) new_values[part->first] = &formula;
  }
  if (new_values.empty()) return;
  Event event = timing_of(impulse, statements);
  event.name = fmt::format("impulse {}", number + 1);
  const auto [entry, is_new] =
      impulses_.try_emplace({number, event.timing, event.times}, equations_.events.size());
  if (is_new) equations_.events.push_back(std::move(event));
  for (const auto& [name, formula] : new_values) {
    Species& species = species_in(patch, name);
    const Expr amount = statements.impulse_value_of(*formula, formula->syntax, "a new value") -
                        equations_.value_of(static_cast<int>(&species - equations_.species.data()));
    if (!amount.is(0)) species.change.jumps[entry->second] = amount;
  }
}

void EventsOfModel::add_patch(PatchStatements& statements, int patch) {
  for (std::size_t j = 0; j < model_.jumps.size(); ++j) {
    Event& event = equations_.events[patch * model_.jumps.size() + j];
    add_jump(model_.jumps[j], event, statements);
    if (model_.patches) event.name += fmt::format("_{}", patch + 1);
  }
  for (std::size_t s = 0; s < model_.initial.size() && !model_.jumps.empty(); ++s)
    tell_marks_apart(equations_.species[patch * model_.initial.size() + s]);
  for (int number = 0; number < std::ssize(model_.impulses); ++number) add_impulse(number, statements, patch);
  for (const auto& [name, formula] : model_.history) {
    const Expr past = statements.value_of(formula, formula.syntax, "a history");
    if (past->species.any() || parameters_.any_switches({past}))
      formula.place.fail("a history is a formula of t and of parameters that do not switch");
    species_in(patch, name).history = past;
  }
}

}  // namespace brink
