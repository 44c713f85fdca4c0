#include "host/codegen/recipe_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/codegen/moves.hpp"
#include "host/codegen/statistics_of_paths.hpp"
#include "host/system/long_run.hpp"

namespace brink {
namespace {

std::vector<Expr> formulas_of(const Equations& equations, const Measurements& measurements) {
  std::vector<Expr> formulas = equations.all_expressions();
  for (const Differential& average : measurements.averages) formulas.push_back(average.drift);
  return formulas;
}

void mark_what_is_rarely_needed(Routine& routine) {
  std::vector<Instruction>& code = routine.program.code;
  std::vector<bool> is_used(code.size());
  for (const Routine::Store& store : routine.stores) is_used[store.value] = true;
  for (int i = static_cast<int>(code.size()); i-- > 0;) {
    for (int k = 0; k < 4 && code[i].is_operation() && code[i].operands[k] >= 0; ++k) {
      const int operand = code[i].operands[k];
      const int choice = k == 3 && code[i].code == Instruction::Code::if_usually_below ? i : code[i].only_for;
      const bool is_decided =
          choice >= 0 && std::max(code[choice].operands[0], code[choice].operands[1]) < operand;
      code[operand].only_for =
          is_decided && (!is_used[operand] || code[operand].only_for == choice) ? choice : -1;
      is_used[operand] = true;
    }
  }
}

}  // namespace

RecipeBuilder::RecipeBuilder(const Problem& problem, const Equations& equations,
                             const Measurements& measurements)
    : study_(problem.study),
      equations_(equations),
      measurements_(measurements),
      ranges_(problem.ranges(equations)),
      stepping_(equations, ranges_, study_.scheme(), measurements.always_in_logarithms),
      scaling_(stepping_.logarithmic(), ranges_),
      seasons_(problem, formulas_of(equations, measurements)),
      with_time_of_step_([this](Expr leaf) {
        if (leaf->op == Op::parameter && leaf->index == pace_slot)
          return pace_in_time(*leaf->graph, measurements_.pace);
        return leaf->op == Op::time ? seasons_.time_of_step(measurements_.is_long_run) : leaf;
      }),
      program_(true, [this](Expr leaf) { return bound_leaf(leaf); }) {
  recipe_.sums = static_cast<int>(measurements.averages.size());
  recipe_.slots = offset_of(species_count());
  for (int i = 0; i < species_count(); ++i) start_species(*this, i);
  study_.scheme().lower(*this);
  add_averages(*this);
  recipe_.output_is_logarithm = add_outputs(*this);
  recipe_.watches = static_cast<int>(measurements.watches.size());
  add_watches(*this);
  store(Part::report, recipe_.shown().failure(), has_failed());

  recipe_.start = routine_of(Part::start);
  recipe_.step = routine_of(Part::step);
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
  recipe_.essential_sums = measurements.essential_averages;
  recipe_.noises = static_cast<int>(equations.noises.size());
  recipe_.regimes = study_.model.regime_count();
  recipe_.constants = static_cast<int>(constants().size());
  for (int k = 0; k < recipe_.constants; ++k) {
    if (problem.parameters.any_switches({constants()[k]})) recipe_.switching_constants.push_back(k);
  }
  // A float would round the time of a jump, in the same way every year.
  recipe_.single_precision = study_.precision == Precision::single && !seasons_.jump();
  recipe_.coupled = measurements.coupled;
  recipe_.records_frames = measurements.records_frames;
}

int RecipeBuilder::bound_leaf(Expr leaf) {
  if (leaf->op == Op::time) return input(Operand::Code::time).index();
  if (leaf->op == Op::phase) return before(recipe_.phase_slot = new_slot()).index();
  return before(leaf->op == Op::offset ? offset_of(leaf->index) : remainder_of(leaf->index)).index();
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

void RecipeBuilder::limit(int& slot, Operand value) {
  if (slot < 0) {
    slot = new_slot();
    store(Part::step, slot, before(slot));
  }
  store(Part::step, slot, Operand(program_, stores_[Part::step][slot]).call(Function::max_magnitude, value));
}

Operand RecipeBuilder::has_failed() {
  Operand worst = length().number(0);
  if (largest_change_ >= 0) worst = before(largest_change_);
  if (largest_rate_ >= 0) worst = max(worst, before(largest_rate_) * length());
  for (int i = 0; i < species_count(); ++i) {
    const Operand size = before(offset_of(i)) + before(remainder_of(i));
    worst = worst + size.then(Operand::Code::subtract, size);  // NaN unless it is finite
  }
  return if_at_most(worst, leap_bound, 0.0, 1.0);
}

// With only the instructions that its stores need.
Routine RecipeBuilder::routine_of(Part part) {
  const std::vector<Instruction>& all = (part == Part::start ? start_ : program_).program().code;
  std::vector<bool> is_needed(all.size());
  for (const auto& entry : stores_[part]) is_needed[entry.second] = true;
  for (std::size_t i = all.size(); i-- > 0;) {
    for (const int operand : all[i].operands) {
      if (is_needed[i] && all[i].is_operation() && operand >= 0) is_needed[operand] = true;
    }
  }
  Routine routine;
  std::vector<int> place(all.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!is_needed[i]) continue;
    place[i] = static_cast<int>(routine.program.code.size());
    for (int& operand : routine.program.code.emplace_back(all[i]).operands)
      operand = all[i].is_operation() && operand >= 0 ? place[operand] : operand;
  }
  for (const auto& [target, value] : stores_[part]) routine.stores.push_back({target, place[value]});
  mark_what_is_rarely_needed(routine);
  return routine;
}

}  // namespace brink
