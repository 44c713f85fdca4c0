#include "host/codegen/recipe_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/codegen/events.hpp"
#include "host/codegen/factored.hpp"
#include "host/codegen/lags.hpp"
#include "host/codegen/moves.hpp"
#include "host/codegen/statistics_of_paths.hpp"
#include "host/codegen/watches.hpp"
#include "host/system/long_run.hpp"

namespace brink {
namespace {

std::vector<Expr> formulas_of(const Equations& equations, const Measurements& measurements) {
  std::vector<Expr> formulas = equations.all_expressions();
  for (const Differential& average : measurements.averages) formulas.push_back(average.drift);
  return formulas;
}

}  // namespace

RecipeBuilder::RecipeBuilder(const Problem& problem, const Equations& equations,
                             const Measurements& measurements)
    : problem_(problem),
      study_(problem.study),
      equations_(equations),
      measurements_(measurements),
      ranges_(problem.ranges(equations)),
      stepping_(equations, ranges_, study_.scheme(), measurements.always_in_logarithms),
      roots_(equations, stepping_, ranges_, study_.precision),
      scaling_(stepping_.logarithmic(), ranges_),
      seasons_(problem, formulas_of(equations, measurements)),
      with_time_of_step_([this](Expr leaf) {
        if (leaf->op == Op::parameter && leaf->index == pace_slot)
          return pace_in_time(*leaf->graph, measurements_.pace);
        return leaf->op == Op::time ? seasons_.time_of_step(measurements_.is_long_run) : leaf;
      }),
      program_(true, [this](Expr leaf) { return bound_leaf(leaf); }) {
  recipe_.sums = static_cast<int>(measurements.averages.size());
  recipe_.slots = debt_of(static_cast<int>(roots_.walls().size()));
  for (int i = 0; i < species_count(); ++i) start_species(*this, i);
  study_.scheme().lower(*this);
  add_averages(*this);
  add_lags(*this);
  add_events(*this);
  recipe_.output_is_logarithm = add_outputs(*this);
  recipe_.watches = static_cast<int>(measurements.watches.size());
  const std::vector<int> watch_slots = add_watches(*this);
  if (recipe_.events.lines > 0 || recipe_.events.wait_slot >= 0) finish_events();
  store(Part::report, recipe_.shown().failure(), has_failed());

  recipe_.start = routine_of(Part::start);
  recipe_.step = routine_of(Part::step);
  if (recipe_.events.any) recipe_.events.strain = recipe_.strain();
  recipe_.tidy = routine_of(Part::tidy);
  recipe_.report = routine_of(Part::report);
  if (recipe_.operations() > limits::kernel_operations) {
    study_.model.place.fail(
        fmt::format("a step takes {} operations, past the limit of {}; use fewer species, patches or links",
                    recipe_.operations(), limits::kernel_operations));
  }
  for (int column = 0; column < recipe_.column_count(); ++column) recipe_.tallies.push_back({column, column});
  recipe_.tallies.insert(recipe_.tallies.end(), measurements.covariances.begin(),
                         measurements.covariances.end());
  for (const int watch : measurements.timed_watches) {
    const int column = recipe_.sums + recipe_.outputs() + watch;
    const std::vector<double>& ends = measurements.cell_ends;
    // Rounding may put a touch just past the end.
    for (std::size_t k = 0; k < ends.size(); ++k)
      recipe_.tallies.push_back(
          {column, column, k > 0 ? ends[k - 1] : -1, k + 1 < ends.size() ? ends[k] : INFINITY});
  }
  recipe_.essential_sums = measurements.essential_averages;
  recipe_.noises = static_cast<int>(equations.noises.size());
  recipe_.regimes = study_.model.regime_count();
  // A float would round the time of a jump, in the same way every year.
  recipe_.single_precision = study_.precision == Precision::single && !seasons_.jump();
  recipe_.factored = factored_span(*this, watch_slots);
  recipe_.constants = static_cast<int>(constants().size());
  for (int k = 0; k < recipe_.constants; ++k) {
    if (problem.parameters.any_switches({constants()[k]})) recipe_.switching_constants.push_back(k);
    if (!problem.parameters.axes_behind({constants()[k]}).empty()) recipe_.swept_constants.push_back(k);
  }
  recipe_.has_true_areas = study_.levy_areas;
  recipe_.coupled = measurements.coupled;
  recipe_.records_frames = measurements.records_frames;
}

// The strain's limit marks a path with too many events as failed, so there must be one.
void RecipeBuilder::finish_events() {
  if (recipe_.roles.strain < 0) {
    recipe_.roles.strain = new_slot();
    store(Part::start, new_slot(), at_start(Operand::Code::parameter, most_strain_slot));
  }
  EventRoutines& events = recipe_.events;
  events.any = true;
  events.open = routine_of(Part::open);
  events.past = routine_of(Part::past);
  events.begin_step = routine_of(Part::begin_step);
  events.look = routine_of(Part::look);
  events.fire = routine_of(Part::fire);
}

void RecipeBuilder::store_at_events(int slot, Operand value) {
  if (fired_) store(Part::fire, slot, if_at_most(*fired_, 0.0, before(slot), value));
}

State RecipeBuilder::present() {
  State state{{}, input(Operand::Code::time)};
  for (int i = 0; i < species_count(); ++i)
    state.species.push_back({before(offset_of(i)), before(remainder_of(i))});
  return state;
}

int RecipeBuilder::bound_leaf(Expr leaf) {
  if (leaf->op == Op::mark) return marks_.at(leaf->index).index();
  if (leaf->op == Op::length) return length().index();
  if (leaf->op == Op::differential) return increment(leaf->index - 1).index();
  if (leaf->op == Op::time) return (read_at_ != nullptr ? read_at_->time : input(Operand::Code::time)).index();
  if (leaf->op == Op::phase) {
    if (recipe_.roles.phase < 0) recipe_.roles.phase = new_slot();
    return before(recipe_.roles.phase).index();
  }
  const int i = leaf->index;
  if (read_at_ == nullptr) return before(leaf->op == Op::offset ? offset_of(i) : remainder_of(i)).index();
  return (leaf->op == Op::offset ? read_at_->species[i].offset : read_at_->species[i].remainder).index();
}

void RecipeBuilder::at(const State& state, const std::function<void()>& read) {
  program_.forget_bound_values();
  read_at_ = &state;
  read();
  read_at_ = nullptr;
  program_.forget_bound_values();
}

Operand RecipeBuilder::luck() {
  if (recipe_.roles.luck < 0) recipe_.roles.luck = new_slot();
  return before(recipe_.roles.luck);
}

void RecipeBuilder::add_strain(Operand rate, bool may_be_negative) {
  if (!study_.scheme().cuts_steps || rate.is_zero()) return;
  const bool is_first = recipe_.roles.strain < 0;
  limit(recipe_.roles.strain, rate, may_be_negative);
  if (is_first) store(Part::start, new_slot(), at_start(Operand::Code::parameter, most_strain_slot));
}

Operand RecipeBuilder::stored_formula(Expr e) {
  return {program_, program_.add(e->uses(Op::time) || measurements_.pace != 1 ? with_time_of_step_(e) : e)};
}

Operand RecipeBuilder::new_area(int first_noise, int second_noise) {
  recipe_.areas.push_back({first_noise, second_noise});
  return input(Operand::Code::area, static_cast<int>(recipe_.areas.size()) - 1);
}

Operand RecipeBuilder::noise(const Noise& coefficients) {
  Operand total = length().number(0);
  for (const auto& [j, coefficient] : coefficients) total = total + formula(coefficient) * increment(j);
  return total;
}

void RecipeBuilder::limit(int& slot, Operand value, bool may_be_negative) {
  if (slot < 0) {
    slot = new_slot();
    store(Part::step, slot, before(slot));
  }
  const Operand so_far(program_, stores_[Part::step][slot]);
  store(Part::step, slot, may_be_negative ? so_far.call(Function::max_magnitude, value) : max(value, so_far));
}

Operand RecipeBuilder::has_failed() {
  Operand worst = length().number(0);
  if (largest_change_ >= 0) worst = before(largest_change_);
  if (largest_rate_ >= 0) worst = max(worst, before(largest_rate_) * length());
  if (recipe_.roles.strain >= 0) worst = worst + before(recipe_.roles.strain + 1);  // small, or else infinite
  for (int i = 0; i < species_count(); ++i) {
    const Operand size = before(offset_of(i)) + before(remainder_of(i));
    worst = worst + size.then(Operand::Code::subtract, size);  // NaN unless it is finite
  }
  return if_at_most(worst, leap_bound, 0.0, 1.0);
}

Routine RecipeBuilder::routine_of(Part part) {
  std::vector<Routine::Store> stores;
  for (const auto& [target, value] : stores_[part]) stores.push_back({target, value});
  return routine_from((part == Part::start ? start_ : program_).program(), stores);
}

}  // namespace brink
