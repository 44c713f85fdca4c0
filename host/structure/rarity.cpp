#include "host/structure/rarity.hpp"

#include <algorithm>

#include "host/formula/derivative.hpp"

namespace brink {

bool Rarity::has_order(Expr e, double order) {
  const Leading term = leading(e);
  constexpr double rounding = 1e-12;
  return term.coefficient.is(0) || ranges_(term.order).low >= order - rounding;
}

Expr Rarity::limit(Expr e, double order) { return at_order(leading(e), e->graph->number(order)); }

// coefficient * 0^(term's order - order): the coefficient at equal orders, and zero at a higher one.
Expr Rarity::at_order(const Leading& term, Expr order) {
  Graph& graph = *order->graph;
  const Range excess = ranges_(term.order - order);
  if (excess.low == 0 && excess.high == 0) return term.coefficient;
  if (excess.low > 0) return graph.number(0);
  return term.coefficient * graph.power(graph.number(0), term.order - order);
}

Expr Rarity::lower_of(Expr a, Expr b) {
  const Range difference = ranges_(a - b);
  if (difference.high <= 0) return a;
  return difference.low >= 0 ? b : apply(Function::min, a, b);
}

Rarity::Leading Rarity::leading(Expr e) {
  Graph& graph = *e->graph;
  if ((e->species & group_).none()) return {graph.number(0), e};
  if (e->op == Op::species) return {graph.number(1), e};
  if (const auto found = done_.find(e); found != done_.end()) return found->second;

  Leading result{graph.number(0), graph.number(1)};
  if (e->op == Op::sum) {
    result = of_sum(e);
  } else if (e->op == Op::call) {
    result = of_call(e);
  } else if (e->op == Op::power) {
    const Leading base = leading(e->args[0]);
    const Expr exponent = limit(e->args[1], 0);
    result = {base.order * exponent, graph.power(base.coefficient, exponent)};
  } else {
    for (const Expr factor : e->args) {
      const Leading part = leading(factor);
      result = {result.order + part.order, result.coefficient * part.coefficient};
    }
  }
  return done_[e] = result;
}

Rarity::Leading Rarity::of_sum(Expr e) {
  Graph& graph = *e->graph;
  std::vector<Leading> terms;
  for (const Expr term : e->args) {
    if (!leading(term).coefficient.is(0)) terms.push_back(leading(term));
  }
  if (terms.empty()) return {graph.number(0), graph.number(0)};
  Expr order = terms[0].order;
  for (const Leading& term : terms) order = lower_of(order, term.order);
  std::vector<Expr> coefficients;
  coefficients.reserve(terms.size());
  for (const Leading& term : terms) coefficients.push_back(at_order(term, order));
  const Expr coefficient = graph.sum(coefficients);
  if (!coefficient.is(0)) return {order, coefficient};
  if (cancellation_ == Cancellation::ignored) return {order, graph.leaf(Op::differential)};  // any unknown
  if (!order.is(0)) return {order, coefficient};

  // L'Hopital: if e goes as c epsilon^k, then the sum of x de/dx goes as k c epsilon^k.
  std::map<Expr, Expr> outwards;
  for (const int index : leaves_of({e}, Op::species)) {
    if (group_[index]) outwards[graph.leaf(Op::species, index)] = graph.leaf(Op::species, index);
  }
  const Leading slope = leading(Derivative(outwards)(e));
  return {slope.order, slope.coefficient / slope.order};
}

Rarity::Leading Rarity::of_call(Expr e) {
  if (traits(e->function).arity == 2) return of_extreme(e);
  const Expr zero = e->graph->number(0);
  const Leading u = leading(e->args[0]);
  if (e->function == Function::abs) return {u.order, apply(Function::abs, u.coefficient)};
  if (e->function == Function::sign) return {zero, apply(Function::sign, u.coefficient)};
  if (traits(e->function).like_its_argument && ranges_(u.order).low > 0) return u;
  return {zero, apply(e->function, at_order(u, zero))};
}

Rarity::Leading Rarity::of_extreme(Expr e) {
  Leading u = leading(e->args[0]);
  Leading v = leading(e->args[1]);
  if (u.coefficient.is(0) || (!v.coefficient.is(0) && lower_of(u.order, v.order) != u.order)) std::swap(u, v);
  const Expr order = v.coefficient.is(0) ? u.order : lower_of(u.order, v.order);
  const Expr coefficient = apply(e->function, at_order(u, order), at_order(v, order));
  // If the larger of the two is never the one chosen, as in min(1, x), the smaller one leads.
  const Range range = ranges_(coefficient);
  return range.low == 0 && range.high == 0 ? v : Leading{order, coefficient};
}

}  // namespace brink
