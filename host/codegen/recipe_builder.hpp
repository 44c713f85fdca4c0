#pragma once

#include "host/codegen/experiment.hpp"
#include "host/system/scaling.hpp"
#include "host/system/seasons.hpp"

namespace brink {

// Lowers a system and its measurements to a Recipe.
class RecipeBuilder {
 public:
  RecipeBuilder(const Problem& problem, const Equations& equations, const Measurements& measurements);

  const Recipe& recipe() const { return recipe_; }
  // What the recipe's program reads as its parameters, in terms of the problem's slots.
  const std::vector<Expr>& constants() const { return program_.hoisted(); }

 private:
  int lowered(Expr e) { return program_.add(e->uses(Op::time) || is_hurried_ ? with_time_of_step_(e) : e); }
  int value(Expr e) { return lowered(scaling_.value(e)); }
  Recipe::TwoParts logarithm(Expr e);
  std::vector<Recipe::Term> first_order_terms(const Noise& noise);
  void add_milstein_terms(const SpeciesStep& step, std::vector<Recipe::Term>& terms);
  void add_area_terms();
  int milstein_coefficient(Expr e);
  Recipe::Move move_of(int species);
  bool all_in_logarithms(const std::vector<int>& members) const;
  Recipe::TwoParts output_of(const std::vector<int>& members);
  Recipe::Watch watch_of(const std::vector<int>& members);

  const Equations& equations_;
  Graph& graph_;
  Ranges ranges_;
  Stepping stepping_;
  Scaling scaling_;
  Seasons seasons_;
  Substitution with_time_of_step_;
  bool is_hurried_;
  ProgramBuilder program_{true};
  Recipe recipe_;
};

}  // namespace brink
