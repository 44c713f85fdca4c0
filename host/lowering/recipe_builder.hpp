#pragma once

#include "host/codegen/recipe.hpp"
#include "host/lowering/measurements.hpp"
#include "host/lowering/operand.hpp"
#include "host/problem/problem.hpp"
#include "host/problem/seasons.hpp"
#include "host/structure/flows.hpp"
#include "host/structure/roots.hpp"
#include "host/structure/scaling.hpp"
#include "host/structure/stepping.hpp"

namespace brink {

// The routines of a Recipe.
enum class Part { start, step, tidy, report, open, past, begin_step, look, fire };

// Where the species stand, at some time within a step. A species is the sum of its two parts; see Scaling.
struct State {
  struct Parts {
    Operand offset;
    Operand remainder;
  };
  std::vector<Parts> species;
  Operand time;
  bool is_an_instant = false;  // formulas then read this very time, and not the middle of a piece
};

// The slots and routines of a Recipe while it is being made. Schemes, moves and statistics each add their part
// through it, in the order of experiment/assemble.cpp.
class RecipeBuilder {
 public:
  RecipeBuilder(const Problem& problem, const Equations& equations, const Measurements& measurements);

  const Recipe& recipe() const { return recipe_; }
  Recipe& recipe() { return recipe_; }
  // What the recipe reads as its constants, in terms of the problem's parameters.
  const std::vector<Expr>& constants() const { return program_.hoisted(); }

  const Problem& problem() const { return problem_; }
  const StudyData& study() const { return study_; }
  const Equations& equations() const { return equations_; }
  const Measurements& measurements() const { return measurements_; }
  const Stepping& stepping() const { return stepping_; }
  Roots& roots() { return roots_; }
  // The time of year at which a path starts.
  Expr head_start() const { return head_start_; }
  // Whether pieces are cut to follow the formulas in time. Each then reads t at its middle.
  bool cuts_for_time() const { return cuts_for_time_; }
  // How long a piece may then be.
  Operand reach_in_time() { return {program_, program_.add(reach_)}; }
  const Flows& flows() const { return flows_; }
  Ranges& ranges() { return ranges_; }
  Scaling& scaling() { return scaling_; }
  int species_count() const { return static_cast<int>(equations_.species.size()); }

  // A formula of the species, where the step begins.
  Operand formula(Expr e) { return stored_formula(scaling_.value(roots_.guarded(e))); }
  // One that Scaling has already put in terms of their offsets and remainders.
  Operand stored_formula(Expr e);
  // Calls `read`, during which formulas are those at this state instead.
  void at(const State& state, const std::function<void()>& read);
  // A scheme's guess at the end of the step, if it makes one. Averages then take the trapezoid rule.
  std::optional<State>& predicted() { return predicted_; }
  // The rates at which the scheme has moved logarithms, by their drifts. An average of one of those takes that
  // rate, and so adds up to the logarithm's change.
  std::map<Expr, Operand>& rates_taken() { return rates_taken_; }
  Operand input(Operand::Code code, int index = -1) { return {program_, program_.emit(code, index)}; }
  Operand length() { return input(Operand::Code::step); }
  Operand increment(int noise) { return input(Operand::Code::increment, noise); }
  // The recipe's sizes and slots for events, and what each mark is within `fire`.
  EventRoutines& events() { return recipe_.events; }
  std::map<int, Operand>& marks() { return marks_; }

  // Stores the value in `fire`, where some event has happened.
  void store_at_events(int slot, Operand value);
  std::optional<Operand>& fired() { return fired_; }

  // The state where the routine begins.
  State present();

  // A uniform number of the path's own.
  Operand luck();
  Operand new_area(int first_noise, int second_noise);
  // sum_j b_j dW_j
  Operand noise(const Noise& coefficients);

  // What the start reads: a parameter's slot; or species i's start, and at species_count() + i whether it is or
  // will be present.
  Operand at_start(Operand::Code code, int index) { return {start_, start_.emit(code, index)}; }

  Operand at_start(Expr constant) { return {start_, start_.add(constant)}; }

  // A new slot, which starts at zero unless the start stores something in it.
  int new_slot() { return recipe_.slots++; }

  int offset_of(int species) const { return recipe_.species[species].offset; }
  int remainder_of(int species) const { return recipe_.species[species].remainder; }
  // How far a species has overshot this one of the roots' walls.
  int debt_of(int wall) const { return debts_[wall]; }
  // What the slot held when the routine began.
  Operand before(int slot) { return input(Operand::Code::slot, slot); }
  // What the step has stored in it so far.
  Operand after_step(int slot) {
    return stores_[Part::step].contains(slot) ? Operand(program_, stores_[Part::step][slot]) : before(slot);
  }
  void store(Part part, int target, Operand value) { stores_[part][target] = value.index(); }

  Routine routine_of(Part part);
  // A routine that is none of the parts.
  Routine routine_of(const std::vector<Routine::Store>& stores) const {
    return routine_from(program_.program(), stores);
  }

  // A path fails once the size of any of these has passed leap_bound: a change, or a rate times the step.
  void limit_change(Operand change) { limit(largest_change_, change); }
  void limit_rate(Operand rate) { limit(largest_rate_, rate); }
  // A step is cut where the size of this rate is too great for it.
  void add_strain(Operand rate, bool may_be_negative = true);
  // Gives the recipe its slots for the strain, if it has none yet.
  void require_strain();
  // 1 if the path has failed, and otherwise 0.
  Operand has_failed();

 private:
  Expr time_of_step() const;
  int bound_leaf(Expr leaf);
  void limit(int& slot, Operand value, bool may_be_negative = true);

  const Problem& problem_;
  const StudyData& study_;
  const Equations& equations_;
  const Measurements& measurements_;
  Ranges ranges_;
  Flows flows_;
  Stepping stepping_;
  Roots roots_;
  Scaling scaling_;
  Seasons seasons_;
  Expr head_start_;
  bool cuts_for_time_;
  Expr reach_;
  Substitution with_time_of_step_;
  ProgramBuilder start_;
  ProgramBuilder program_;
  std::map<Part, std::map<int, int>> stores_;
  const State* read_at_ = nullptr;
  std::optional<State> predicted_;
  std::map<Expr, Operand> rates_taken_;
  std::map<int, Operand> marks_;
  std::optional<Operand> fired_;  // 0 for no event, and otherwise 1 more than its index
  std::vector<int> debts_;        // slots, by wall
  int largest_change_ = -1;
  int largest_rate_ = -1;
  Recipe recipe_;
};

}  // namespace brink
