#include "host/system/marks.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "host/formula/derivative.hpp"

namespace brink {
namespace {

using Law = MarkLaw::Kind;

// No draw from 24-bit uniform numbers goes further.
constexpr double reach_of_a_normal = 6;
constexpr double reach_of_an_exponential = 17;

Expr with_mark_at(Expr e, int mark, Expr value) {
  return Substitution([&](Expr leaf) { return leaf->op == Op::mark && leaf->index == mark ? value : leaf; })(e);
}

// The tanh-sinh rule (Takahasi and Mori 1974).
std::vector<Mark::Node> nodes_of_uniform(Expr low, Expr high) {
  std::vector<Mark::Node> nodes;
  for (int k = -11; k <= 11; ++k) {
    const double share = 1 / (1 + std::exp(-std::numbers::pi * std::sinh(k / 4.0)));
    nodes.push_back({low + share * (high - low), low->graph->number(share * (1 - share) * std::cosh(k / 4.0))});
  }
  return nodes;
}

// The trapezoid rule in y = log(u / ((shape + 1) scale)), stretched on the left, where a small shape has a long
// tail.
std::vector<Mark::Node> nodes_of_gamma(Expr shape, Expr scale, Expr highest) {
  std::vector<Mark::Node> nodes;
  for (int k = -22; k <= 15; ++k) {
    const double stretch = std::exp(-0.4 * k - 2);
    const Expr y = (0.4 * k - stretch) * pow(1 + shape, -0.5);
    nodes.push_back(
        {apply(Function::min, (1 + shape) * scale * apply(Function::exp, y), highest),
         (1 + stretch) * apply(Function::exp, shape * y - (1 + shape) * apply(Function::expm1, y))});
  }
  return nodes;
}

}  // namespace

Expr Mark::mean() const {
  if (law == Law::uniform) return 0.5 * (numbers[0] + numbers[1]);
  if (law == Law::gamma) return numbers[0] * numbers[1];
  if (law != Law::values) return numbers[0];
  std::vector<Expr> terms = numbers;
  for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = weights[k] * terms[k];
  return terms[0]->graph->sum(terms);
}

Expr Mark::lowest() const {
  if (law == Law::normal) return numbers[0] - reach_of_a_normal * numbers[1];
  return law == Law::uniform || law == Law::values ? numbers[0] : numbers[0]->graph->number(0);
}

// For the gamma law, see how lowering/draws_of_marks.cpp makes it of a normal.
Expr Mark::highest() const {
  if (law == Law::normal) return numbers[0] + reach_of_a_normal * numbers[1];
  if (law == Law::exponential) return reach_of_an_exponential * numbers[0];
  if (law != Law::gamma) return numbers.back();
  const Expr centre = 2.0 / 3 + numbers[0];
  return numbers[1] * centre * pow(1 + reach_of_a_normal / 3 * pow(centre, -0.5), 3);
}

std::vector<Mark::Node> Mark::quadrature() const {
  Graph& graph = *numbers[0]->graph;
  std::vector<Node> nodes;
  if (law == Law::values) {
    for (std::size_t k = 0; k < numbers.size(); ++k) nodes.push_back({numbers[k], weights[k]});
    return nodes;
  }
  if (law == Law::uniform) nodes = nodes_of_uniform(numbers[0], numbers[1]);
  if (law == Law::exponential) nodes = nodes_of_gamma(graph.number(1), numbers[0], highest());
  if (law == Law::gamma) nodes = nodes_of_gamma(numbers[0], numbers[1], highest());
  for (int k = -11; law == Law::normal && k <= 11; ++k)
    nodes.push_back({numbers[0] + k / 2.0 * numbers[1], graph.number(std::exp(-k * k / 8.0))});
  Expr total = graph.number(0);
  for (const Node& node : nodes) total = total + node.weight;
  for (Node& node : nodes) node.weight = node.weight / total;
  return nodes;
}

// Factors without marks stay outside, so the sum over nodes is mostly a constant that the host works out.
Expr mean_over_marks(Expr e, const std::vector<Mark>& marks) {
  if (!e->uses(Op::mark)) return e;
  Graph& graph = *e->graph;
  std::vector<Expr> terms;
  if (e->op == Op::sum) {
    for (const Expr term : e->args) terms.push_back(mean_over_marks(term, marks));
    return graph.sum(terms);
  }
  std::vector<Expr> fixed;
  std::vector<Expr> random;
  for (const Expr factor : factors_of(e)) (factor->uses(Op::mark) ? random : fixed).push_back(factor);
  if (!fixed.empty()) return graph.product(fixed) * mean_over_marks(graph.product(random), marks);

  const int first = leaves_of({e}, Op::mark)[0];
  const std::vector<int> in_slope = leaves_of({partial_derivative(e, graph.leaf(Op::mark, first))}, Op::mark);
  if (marks[first].law != Law::values && is_smooth_in_marks(e, marks) &&
      std::count(in_slope.begin(), in_slope.end(), first) == 0)
    return mean_over_marks(with_mark_at(e, first, marks[first].mean()), marks);
  for (const auto& [value, weight] : marks[first].quadrature())
    terms.push_back(weight * mean_over_marks(with_mark_at(e, first, value), marks));
  return graph.sum(terms);
}

bool has_continuous_marks(Expr e, const std::vector<Mark>& marks) {
  const std::vector<int> used = leaves_of({e}, Op::mark);
  return std::any_of(used.begin(), used.end(), [&](int m) { return marks[m].law != Law::values; });
}

bool is_smooth_in_marks(Expr e, const std::vector<Mark>& marks) {
  std::set<Expr> seen;
  for (std::vector<Expr> open = {e}; !open.empty();) {
    const Expr part = open.back();
    open.pop_back();
    if (!part->uses(Op::mark) || !seen.insert(part).second) continue;
    for (const Function rough :
         {Function::abs, Function::sign, Function::floor, Function::min, Function::max}) {
      if (part->is_call(rough) && has_continuous_marks(part, marks)) return false;
    }
    open.insert(open.end(), part->args.begin(), part->args.end());
  }
  return true;
}

std::vector<Expr> cases_over_marks(Expr e, const std::vector<Mark>& marks) {
  if (!e->uses(Op::mark)) return {e};
  const int first = leaves_of({e}, Op::mark)[0];
  const Mark& mark = marks[first];
  std::vector<Expr> cases;
  for (const Expr value :
       mark.law == Law::values ? mark.numbers : std::vector{mark.lowest(), mark.mean(), mark.highest()}) {
    const std::vector<Expr> more = cases_over_marks(with_mark_at(e, first, value), marks);
    cases.insert(cases.end(), more.begin(), more.end());
  }
  return cases;
}

}  // namespace brink
