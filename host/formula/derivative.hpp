#pragma once

#include <map>

#include "host/formula/graph.hpp"

namespace brink {

// The derivative along a direction: sum over leaves v of direction[v] * d/dv.
class Derivative {
 public:
  explicit Derivative(std::map<Expr, Expr> direction);
  Expr operator()(Expr e);

 private:
  Expr of_operation(Expr e);
  Expr of_call(Expr e);

  std::map<Expr, Expr> done_;
  SpeciesSet species_;
  unsigned other_leaves_ = 0;
};

Expr partial_derivative(Expr e, Expr leaf);

}  // namespace brink
