#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// Builds a Factored, and gives each part of a formula to the routine that runs least often:
//   - what is fixed through the span is worked out on entering it;
//   - what depends on the noise, the time or the regime but not on the path's state is shared between points;
//   - the rest is left for the step.
// Formulas are in offsets and remainders as the span begins, growths, increments and the piece's length.
class Staging {
 public:
  explicit Staging(RecipeBuilder& builder) : builder_(builder), slots_(builder.recipe().slots) {}

  bool is_fixed(Expr e) const { return !e->uses(Op::growth) && !follows_the_pieces(e); }

  // The sum, with one shared coefficient for all terms that depend on the path in the same way.
  Expr collected(const std::vector<Expr>& terms) const;

  // For the step, and if it is fixed for leaving too.
  Operand value(Expr e);
  // A slot of the span's own. The operand is what it holds when a step begins, and on leaving.
  Operand new_slot(double first = 0);
  int number_of(Operand slot) const { return slot_numbers_.at(slot.index()); }
  void step_to(Operand slot, Operand next) { step_.push_back({number_of(slot), next.index()}); }
  void bind_growth(Expr leaf, Operand slot) { lowered_.emplace(leaf, Timed{slot, 0}); }

  // For leaving: the sum over the span's pieces, and the largest size of a formula without growths.
  Operand total(Expr e);
  Operand total(Operand value);
  Operand largest(Expr e);
  void leave_with(int slot, Operand value) { leave_.push_back({slot, value.index()}); }

  Factored finished(Operand holds);

 private:
  struct Timed {
    Operand value;
    int latency;  // from the growths, in cycles of a usual processor
  };

  bool follows_the_pieces(Expr e) const;
  bool is_shared(Expr e) const;
  Timed timed(Expr e);
  Timed lower(Expr e);
  Timed lower_sum_or_product(Expr e);
  Operand on_entering(Operand value);
  // `next` gives the formula's slot from what that held before, and from the formula's value.
  Operand shared(Expr e, const std::function<Operand(Operand, Operand)>& next);

  RecipeBuilder& builder_;
  int slots_;
  std::map<int, int> slot_numbers_;  // by their operands
  std::map<Expr, Timed> lowered_;
  std::map<Expr, Operand> totals_;
  std::vector<Routine::Store> enter_;
  std::vector<std::vector<int>> shared_axes_;
  std::vector<std::vector<Routine::Store>> shared_;
  std::vector<Routine::Store> step_;
  std::vector<Routine::Store> leave_;
};

}  // namespace brink
