#include "host/formula/derivative.hpp"

#include "host/support/invariant.hpp"

namespace brink {

Derivative::Derivative(std::map<Expr, Expr> direction) : done_(std::move(direction)) {
  for (const auto& [leaf, speed] : done_) {
    species_ |= leaf->species;
    if (leaf->species.none()) other_leaves_ |= leaf->leaves;
  }
}

Expr Derivative::operator()(Expr e) {
  if (const auto found = done_.find(e); found != done_.end()) return found->second;
  const bool moves = (e->species & species_).any() || (e->leaves & other_leaves_) != 0;
  if (!moves || e->args.empty()) return e->graph->number(0);
  const Expr result = of_operation(e);
  done_.emplace(e, result);
  return result;
}

Expr Derivative::of_operation(Expr e) {
  if (e->op == Op::call) return of_call(e);
  Graph& graph = *e->graph;
  std::vector<Expr> terms;
  for (std::size_t i = 0; i < e->args.size(); ++i) {
    const Expr change = (*this)(e->args[i]);
    if (change.is(0)) continue;
    if (e->op == Op::sum) {
      terms.push_back(change);
    } else if (e->op == Op::product) {
      std::vector<Expr> factors = e->args;
      factors[i] = change;
      terms.push_back(graph.product(factors));
    } else if (i == 0) {
      terms.push_back(graph.product({e->args[1], graph.power(e->args[0], -1 + e->args[1]), change}));
    } else {
      terms.push_back(graph.product({e, apply(Function::log, e->args[0]), change}));
    }
  }
  return graph.sum(terms);
}

Expr Derivative::of_call(Expr e) {
  const Expr u = e->args[0];
  const Expr du = (*this)(u);
  switch (e->function) {
    case Function::exp:
      return e * du;
    case Function::expm1:
      return apply(Function::exp, u) * du;
    case Function::log:
      return du / u;
    case Function::log1p:
      return du / (1 + u);
    case Function::sin:
      return apply(Function::cos, u) * du;
    case Function::cos:
      return -apply(Function::sin, u) * du;
    case Function::tan:
      return (1 + pow(e, 2)) * du;
    case Function::sinh:
      return apply(Function::cosh, u) * du;
    case Function::cosh:
      return apply(Function::sinh, u) * du;
    case Function::tanh:
      return (1 + -pow(e, 2)) * du;
    case Function::asin:
      return pow(1 + -pow(u, 2), -0.5) * du;
    case Function::acos:
      return -pow(1 + -pow(u, 2), -0.5) * du;
    case Function::atan:
      return du / (1 + pow(u, 2));
    case Function::abs:
      return apply(Function::sign, u) * du;
    case Function::sign:
    case Function::floor:
      return e->graph->number(0);
    case Function::min:
    case Function::max: {
      // max(u, v) = (u + v + |u - v|) / 2, and min has the other sign.
      const Expr dv = (*this)(e->args[1]);
      const double half = e->function == Function::max ? 0.5 : -0.5;
      const Expr side = half * apply(Function::sign, u - e->args[1]);
      return (0.5 + side) * du + (0.5 + -side) * dv;
    }
    default:
      internal_fault("derivatives are taken before an expression is prepared for a kernel");
  }
}

Expr partial_derivative(Expr e, Expr leaf) {
  const std::map<Expr, Expr> direction = {{leaf, e->graph->number(1)}};
  return Derivative(direction)(e);
}

}  // namespace brink
