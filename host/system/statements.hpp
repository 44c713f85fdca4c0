#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/system/parameters.hpp"

namespace brink {

// Gives a model's equations and helpers their meaning in one patch. Species s of patch p has the index
// p * (species per patch) + s, and Brownian motions are numbered likewise.
class PatchStatements {
 public:
  // `noises` collects the Brownian motions in the order in which they are met; all patches share the list.
  PatchStatements(const Model& model, const Parameters& parameters, Graph& graph, int patch,
                  std::vector<std::string>& noises);

  // The right side of the equation or helper, checked to be linear in dt and the Brownian motions.
  Expr right_side(const Statement& statement);
  bool was_used(const std::string& helper) const { return done_.contains(helper); }

  // The expression for a species, parameter, helper or differential. Throws FormulaError.
  Expr meaning_of(const Syntax& syntax);

 private:
  Expr differential(const Syntax& name);
  bool has_differential(const Syntax& syntax);

  const Model& model_;
  const Parameters& parameters_;
  Graph& graph_;
  int patch_;
  std::vector<std::string>& noises_;
  std::vector<std::string> species_;
  std::map<std::string, const Statement*> statements_;
  std::map<std::string, Expr> done_;
  std::vector<std::string> open_;
};

}  // namespace brink
