#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// Events whose times do not depend on the state are random inputs like the noise, and the factored form takes
// them as such: for each event an increment that is 1 where it happens, and one for each of its marks.
class EventInputs {
 public:
  explicit EventInputs(RecipeBuilder& builder);

  Expr happens(int event) const { return happens_.at(event); }
  // A formula of the species' offsets and growths, with these inputs as its marks.
  Expr with_marks(Expr e);

  // Fills in `announce` and `timing_constants`.
  void describe(Factored& factored) const;

 private:
  Expr new_input(Operand value);

  RecipeBuilder& builder_;
  std::vector<Routine::Store> inputs_;
  std::map<int, Expr> happens_;
  std::map<int, Expr> marks_;
};

// Whether that is so of all the builder's events, and enough neighbouring points have the same ones.
bool events_can_be_shared(const RecipeBuilder& builder);

}  // namespace brink
