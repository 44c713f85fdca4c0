#include "host/problem/known_signs.hpp"

#include <cmath>
#include <set>

#include "host/structure/time_features.hpp"

namespace brink {
namespace {

// The time after which a formula repeats, or has passed its last edge; 0 if that is unknown.
double span_of(Expr e, const std::vector<double>& slots) {
  constexpr double for_ever = 1e15;
  std::set<Expr> floors;
  std::set<Expr> seen;
  bool has_bare_time = false;
  for (std::vector<Expr> open = {e}; !open.empty();) {
    const Expr part = open.back();
    open.pop_back();
    if (!part->uses(Op::time) || !seen.insert(part).second) continue;
    if (part->is_call(Function::floor)) floors.insert(part);
    open.insert(open.end(), part->args.begin(), part->args.end());
    // A comparison of t itself, and not of its remainder.
    has_bare_time |= part->is_call(Function::sign) && is_linear_in_time(part->args[0]);
  }
  if (floors.empty()) return for_ever;
  const Expr turns = (*floors.begin())->args[0];
  if (floors.size() > 1 || has_bare_time || !is_linear_in_time(turns)) return 0;
  return 2 /
         std::abs(Evaluator({partial_derivative(turns, e->graph->leaf(Op::time))})({.parameters = slots})[0]);
}

bool is_never_negative(Expr e, const Parameters& parameters, const Ranges& ranges) {
  constexpr int points = 64;
  const TimeFeatures features(*e->graph, {e}, ranges);
  const Evaluator evaluate({e});
  for (const std::int64_t index : parameters.grid().sample(points)) {
    for (const std::vector<double>& slots : parameters.at(parameters.grid().point(index)).slots) {
      const double span = span_of(e, slots);
      const auto stretches = std::isnormal(span) ? features.stretches(slots, span, INFINITY) : std::nullopt;
      if (!stretches || std::ranges::any_of(*stretches, [&](const TimeFeatures::Stretch& one) {
            return !(evaluate({.parameters = slots, .time = one.middle})[0] >= 0);
          }))
        return false;
    }
  }
  return true;
}

}  // namespace

Equations with_known_signs(const Equations& equations, const Parameters& parameters) {
  Ranges ranges(parameters.ranges(), equations.signed_species());
  std::map<Expr, Expr> done;
  const std::function<Expr(Expr)> marked = [&](Expr e) {
    if (!e->uses(Op::time)) return e;
    if (const auto found = done.find(e); found != done.end()) return found->second;
    const bool is_in_doubt = e->op == Op::sum && e->species.none() && !e->uses(Op::mark) && ranges(e).low < 0 &&
                             partial_derivative(e, e->graph->leaf(Op::time)).is(0);
    if (is_in_doubt && is_never_negative(e, parameters, ranges))
      return done[e] = apply(Function::max, e, e->graph->number(0));
    std::vector<Expr> args = e->args;
    for (Expr& arg : args) arg = marked(arg);
    return done[e] = e->graph->rebuild(e, args);
  };
  return equations.transformed(marked);
}

}  // namespace brink
