#include "host/lowering/recipe_builder.hpp"

#include <algorithm>

#include "host/lowering/moves.hpp"
#include "host/problem/long_run.hpp"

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
      flows_(study_.scheme().takes_logarithms ? flows_of(equations, problem.parameters, ranges_,
                                                         measurements.always_in_logarithms, !study_.absorbs)
                                              : Flows()),
      stepping_(equations, ranges_,
                study_.scheme().takes_logarithms ? ~flows_.plain : measurements.always_in_logarithms),
      roots_(equations, stepping_, ranges_, study_.precision),
      scaling_(stepping_.logarithmic(), ranges_),
      seasons_(problem, formulas_of(equations, measurements)),
      head_start_(measurements.starts_at_random ? seasons_.head_start() : equations.graph->number(0)),
      cuts_for_time_(seasons_.need_cuts(study_, measurements.starts_at_random)),
      with_time_of_step_([this](Expr leaf) {
        if (leaf->op == Op::parameter && leaf->index == pace_slot)
          return pace_in_time(*leaf->graph, measurements_.pace);
        return leaf->op == Op::time ? time_of_step() : leaf;
      }),
      program_(true, [this](Expr leaf) { return bound_leaf(leaf); }) {
  if (cuts_for_time_) {
    reach_ = Substitution([&](Expr leaf) { return leaf->op == Op::time ? leaf + head_start_ : leaf; })(
        seasons_.features().reach());
  }
  recipe_.sums = static_cast<int>(measurements.averages.size());
  recipe_.slots = recipe_.sums;
  for (int i = 0; i < species_count(); ++i) recipe_.species.push_back({new_slot(), new_slot()});
  for (std::size_t w = 0; w < roots_.walls().size(); ++w) debts_.push_back(new_slot());
}

// Before a piece is cut, its rates are read too. They must not come from beyond its reach.
Expr RecipeBuilder::time_of_step() const {
  Graph& graph = *equations_.graph;
  const Expr time = graph.leaf(Op::time) + head_start_;
  return cuts_for_time_ ? time + 0.5 * apply(Function::min, graph.leaf(Op::length), reach_) : time;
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
  if (leaf->op == Op::length)
    return read_at_ != nullptr && read_at_->is_an_instant ? program_.number(0) : length().index();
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
  if (rate.is_zero()) return;
  require_strain();
  limit(recipe_.roles.strain, rate, may_be_negative);
}

void RecipeBuilder::require_strain() {
  if (recipe_.roles.strain >= 0) return;
  recipe_.roles.strain = new_slot();
  recipe_.roles.strain_limit = new_slot();
  store(Part::start, recipe_.roles.strain_limit, at_start(Operand::Code::parameter, most_strain_slot));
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
  if (slot < 0) slot = new_slot();
  const Operand so_far = after_step(slot);
  store(Part::step, slot, may_be_negative ? so_far.call(Function::max_magnitude, value) : max(value, so_far));
}

Operand RecipeBuilder::has_failed() {
  Operand worst = length().number(0);
  if (largest_change_ >= 0) worst = before(largest_change_);
  if (largest_rate_ >= 0) worst = max(worst, before(largest_rate_) * length());
  if (recipe_.roles.strain >= 0) worst = worst + before(recipe_.roles.strain_limit);  // small, or else infinite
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
