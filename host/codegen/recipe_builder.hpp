#pragma once

#include "host/codegen/experiment.hpp"
#include "host/codegen/operand.hpp"
#include "host/system/scaling.hpp"
#include "host/system/seasons.hpp"
#include "host/system/stepping.hpp"

namespace brink {

// Lowers a system and its measurements to a Recipe. Schemes, moves and statistics each add their part through
// it.
class RecipeBuilder {
 public:
  enum class Part { start, step, tidy, report };

  RecipeBuilder(const Problem& problem, const Equations& equations, const Measurements& measurements);

  const Recipe& recipe() const { return recipe_; }
  // What the recipe reads as its constants, in terms of the problem's parameters.
  const std::vector<Expr>& constants() const { return program_.hoisted(); }

  const StudyData& study() const { return study_; }
  const Equations& equations() const { return equations_; }
  const Measurements& measurements() const { return measurements_; }
  const Stepping& stepping() const { return stepping_; }
  Ranges& ranges() { return ranges_; }
  Scaling& scaling() { return scaling_; }
  int species_count() const { return static_cast<int>(equations_.species.size()); }

  // A formula of the species, where the step begins.
  Operand formula(Expr e) { return stored_formula(scaling_.value(e)); }
  // One that Scaling has already put in terms of their offsets and remainders.
  Operand stored_formula(Expr e);
  Operand input(Operand::Code code, int index = -1) { return {program_, program_.emit(code, index)}; }
  Operand length() { return input(Operand::Code::step); }
  Operand increment(int noise) { return input(Operand::Code::increment, noise); }
  Operand new_area(int first_noise, int second_noise);
  // sum_j b_j dW_j
  Operand noise(const Noise& coefficients);

  // What the start reads: a parameter's slot; or species i's start, and at species_count() + i whether it is or
  // will be present.
  Operand at_start(Operand::Code code, int index) { return {start_, start_.emit(code, index)}; }

  // A new slot, which starts at zero unless the start stores something in it.
  int new_slot() { return recipe_.slots++; }
  // A species is the sum of these two; see Scaling.
  int offset_of(int species) const { return recipe_.sums + 2 * species; }
  int remainder_of(int species) const { return offset_of(species) + 1; }
  // What the slot held when the routine began.
  Operand before(int slot) { return input(Operand::Code::slot, slot); }
  void store(Part part, int target, Operand value) { stores_[part][target] = value.index(); }

  // A path fails once the size of any of these has passed leap_bound: a change, or a rate times the step.
  void limit_change(Operand change) { limit(largest_change_, change); }
  void limit_rate(Operand rate) { limit(largest_rate_, rate); }

 private:
  int bound_leaf(Expr leaf);
  void limit(int& slot, Operand value);
  Operand has_failed();
  Routine routine_of(Part part);

  const StudyData& study_;
  const Equations& equations_;
  const Measurements& measurements_;
  Ranges ranges_;
  Stepping stepping_;
  Scaling scaling_;
  Seasons seasons_;
  Substitution with_time_of_step_;
  ProgramBuilder start_;
  ProgramBuilder program_;
  std::map<Part, std::map<int, int>> stores_;
  int largest_change_ = -1;
  int largest_rate_ = -1;
  Recipe recipe_;
};

}  // namespace brink
