#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/system/memories.hpp"
#include "host/system/parameters.hpp"

namespace brink {

// The index of the differential of the event with index 0.
inline constexpr int first_jump_differential = 1 + limits::noises;

// The names of the model's marks, each once. Until it is known whose it is, mark k of these is the leaf -1 - k.
std::vector<std::string> names_of_marks(const Model& model);

// Gives a model's equations and helpers their meaning in one patch. Species s of patch p has the index
// p * (species per patch) + s, and Brownian motions and jump processes are numbered likewise.
class PatchStatements {
 public:
  // `noises` collects the Brownian motions in the order in which they are met; all patches share the list.
  PatchStatements(const Model& model, const Parameters& parameters, Graph& graph, int patch,
                  std::vector<std::string>& noises, Memories* memories = nullptr);

  // The right side of the equation or helper, checked to be linear in dt and the Brownian motions.
  Expr right_side(const Statement& statement);
  // Any other formula of the state, or a part of one. `what` names it in a message.
  Expr value_of(const Formula& formula, const Syntax& part, const std::string& what);

  // The same for an impulse, which may also name a species in one patch.
  Expr impulse_value_of(const Formula& formula, const Syntax& part, const std::string& what);

  // One of the parameters alone.
  Expr constant_of(const Formula& formula, const std::string& what);

  // From now on this Brownian motion stands for that sum of independent ones.
  void set_motion(const std::string& name, Expr sum) { motions_.emplace(name, sum); }

  bool was_used(const std::string& helper) const { return done_.contains(helper); }

  // The expression for a species, parameter, helper or differential. Throws FormulaError.
  Expr meaning_of(const Syntax& syntax);

 private:
  Expr differential(const Syntax& name);
  Expr plain_value(const Syntax& syntax, const std::string& what);
  Expr from_the_past(const Syntax& call);
  bool has_differential(const Syntax& syntax);

  const Model& model_;
  const Parameters& parameters_;
  Graph& graph_;
  int patch_;
  std::vector<std::string>& noises_;
  Memories* memories_;
  bool is_in_an_impulse_ = false;
  const Place* place_ = nullptr;  // of the formula that is being read
  std::vector<std::string> species_;
  std::vector<std::string> jumps_;
  std::vector<std::string> marks_;
  std::map<std::string, const Statement*> statements_;
  std::map<std::string, Expr> done_;
  std::map<std::string, Expr> motions_;
  std::vector<std::string> open_;
};

}  // namespace brink
