#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/problem/problem.hpp"

namespace brink {

// Gives the formulas of published conditions their meaning, in a regime and a patch.
//
// The expressions' parameters are each regime's slots, one regime after another, and then the stationary law.
// Their species are the equilibrium of each regime, held as parameters after those.
class ConditionScope {
 public:
  explicit ConditionScope(const Problem& problem);

  struct Context {
    int regime;
    int patch;
  };

  Expr meaning(const Formula& formula, const Syntax& part, Context context);

  // All of them, unless the chain never leaves its start.
  const std::vector<int>& regimes() const { return regimes_; }
  bool uses_equilibrium() const { return uses_equilibrium_; }

 private:
  Expr resolved(const Syntax& syntax, Context context);
  Expr named(const Syntax& name, Context context);
  Expr aggregate(const Syntax& call, Context context);
  Expr quantity(int index, const Syntax& mention, Context context);
  Expr slot(int index, int regime);

  const Problem& problem_;
  const Model& model_;
  Graph graph_;
  std::vector<int> regimes_;
  int slots_;
  bool uses_equilibrium_ = false;
  std::map<std::tuple<const Syntax*, int, int>, Expr> done_;
  std::vector<std::string> open_;
};

}  // namespace brink
