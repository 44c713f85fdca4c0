#include "host/structure/time_features.hpp"

#include <cmath>
#include <set>

#include "host/formula/derivative.hpp"
#include "host/system/parameters.hpp"

namespace brink {
namespace {

// At a strain limit of 1: the pieces in a window, in one scale of a bump's argument, and in a radian of a wave.
constexpr double pieces_in_a_window = 8;
constexpr double pieces_in_a_scale = 4;
constexpr double pieces_in_a_radian = 2;

Expr size_of(Expr e) { return apply(Function::abs, e); }
Expr at_least(double least, Expr e) { return apply(Function::max, e, e->graph->number(least)); }

bool is_polynomial_in_time(Expr e) {
  if (!e->uses(Op::time) || e->is_call(Function::floor)) return true;
  if (e->op == Op::call || (e->op == Op::power && !(is_integer(e->args[1]) && e->args[1]->value > 0)))
    return false;
  return std::ranges::all_of(e->args, is_polynomial_in_time);
}

// One over the time in which a gap closes, along the parabola with this speed and acceleration; 0 if it does
// not.
Expr closing_rate(Expr gap, Expr speed, Expr acceleration) {
  if (!acceleration.is(0))
    speed = 0.5 * (speed + pow(at_least(0, pow(speed, 2) + 2 * acceleration * gap), 0.5));
  return apply(Function::finite_or_zero, at_least(0, speed) / gap);
}

}  // namespace

bool is_linear_in_time(Expr e) {
  if (e->species.any() || !partial_derivative(e, e->graph->leaf(Op::time))->is_constant()) return false;
  // A step function has a constant derivative too.
  std::set<Expr> seen;
  for (std::vector<Expr> open = {e}; !open.empty();) {
    const Expr part = open.back();
    open.pop_back();
    if (!part->uses(Op::time) || !seen.insert(part).second) continue;
    if (part->op == Op::call) return false;
    open.insert(open.end(), part->args.begin(), part->args.end());
  }
  return true;
}

TimeFeatures::TimeFeatures(Graph& graph, const std::vector<Expr>& formulas, Ranges ranges)
    : graph_(graph), bump_rate_(graph.number(0)), wave_rate_(bump_rate_) {
  std::set<Expr> seen;
  for (std::vector<Expr> open = formulas; !open.empty();) {
    const Expr e = open.back();
    open.pop_back();
    if (!e->uses(Op::time) || !seen.insert(e).second) continue;
    open.insert(open.end(), e->args.begin(), e->args.end());
    if (e->species.any() || e->uses(Op::mark)) continue;
    if (e->op == Op::call) add_call(e);
    if (e->op == Op::power) add_power(e, ranges);
  }
  // A wave needs no cuts until a step is a radian long.
  fastest_rate_ = std::max(ranges(bump_rate_).high, ranges(wave_rate_).high / pieces_in_a_radian);
  if (has_more_than_waves()) evaluate_reach_ = Evaluator({reach()});
}

Expr TimeFeatures::slope_of(Expr e) const { return partial_derivative(e, graph_.leaf(Op::time)); }

// Each function has a scale: how far its argument can move before it is another shape, or starts to matter.
void TimeFeatures::add_call(Expr call) {
  const Expr u = call->args[0];
  switch (call->function) {
    case Function::sign:
    case Function::abs:
      return add_gap(u);
    case Function::min:
    case Function::max:
      return add_gap(u - call->args[1]);
    case Function::floor:
      add_gap(u - call);
      return add_gap(-1 + (u - call));
    case Function::sin:
    case Function::cos:
    case Function::tan:
      if (!is_linear_in_time(u)) return add_bump(u, graph_.number(1));
      wave_rate_ = apply(Function::max, wave_rate_, pieces_in_a_radian * size_of(slope_of(u)));
      return;
    case Function::log:
      return add_bump(u, size_of(u));
    case Function::log1p:
      return add_bump(u, size_of(1 + u));
    default:
      return add_bump(u, at_least(1, -2 + size_of(u)));
  }
}

void TimeFeatures::add_power(Expr power, Ranges& ranges) {
  constexpr double highest_gentle_power = 4;
  const Expr base = power->args[0];
  const Expr exponent = power->args[1];
  const double largest = ranges(size_of(base)).high;
  if (exponent->uses(Op::time)) {
    const Expr u = exponent * apply(Function::log, base);
    add_bump(u, at_least(1, -2 + size_of(u)));
  } else if (ranges(exponent).low < 0) {
    add_bump(base, size_of(base) / at_least(1, size_of(exponent)));
  } else if (ranges(exponent).high > highest_gentle_power && std::isfinite(largest)) {
    add_bump(base, largest * pow(at_least(1, exponent), -0.5));  // as in sin(t)^40
  }
}

void TimeFeatures::add_gap(Expr gap) {
  if (!slope_of(gap).is(0) && std::ranges::count(gaps_, gap) == 0) gaps_.push_back(gap);
}

// The k-th term of the argument's Taylor series reaches the scale in the time (k! scale / |derivative|)^(1/k).
// A polynomial can be flat to any order, as in exp(-t^8), so all of its terms count.
void TimeFeatures::add_bump(Expr argument, Expr scale) {
  const int terms = is_polynomial_in_time(argument) ? 16 : 2;
  Expr term = argument;
  for (int k = 1; k <= terms && !(term = 1.0 / k * slope_of(term)).is(0); ++k)
    bump_rate_ = apply(Function::max, pieces_in_a_scale * pow(size_of(term) / scale, 1.0 / k), bump_rate_);
}

bool TimeFeatures::are_resolved_by(double step) const { return !has_edges() && fastest_rate_ * step <= 1; }

// Everything is read a sliver after t, and a piece ends half a sliver past an edge. So a piece that starts on
// an edge reads the far side of it, and one that ends on the grid is not cut for rounding.
Expr TimeFeatures::reach() const {
  const Expr time = graph_.leaf(Op::time);
  const Expr sliver = 1e-9 * pow(graph_.leaf(Op::parameter, root_step_slot), 2) + 1e-13 * size_of(time);
  Expr ahead = graph_.number(0);  // one over the time to the next edge
  Expr behind = pow(time, -1);    // and since the last, or the start
  for (const Expr gap : gaps_) {
    const Expr inwards = -apply(Function::sign, gap);
    const Expr speed = inwards * slope_of(gap);
    const Expr acceleration = inwards * slope_of(slope_of(gap));
    ahead = apply(Function::max, ahead, closing_rate(size_of(gap), speed, acceleration));
    behind = apply(Function::max, behind, closing_rate(size_of(gap), -speed, acceleration));
  }
  Expr rate = apply(Function::max, apply(Function::finite_or_zero, bump_rate_), wave_rate_);
  if (has_edges())
    rate = apply(Function::max, pieces_in_a_window * pow(pow(ahead, -1) + pow(size_of(behind), -1), -1), rate);
  const Expr inverse = apply(Function::max, rate / graph_.leaf(Op::parameter, most_strain_slot), ahead);
  return 1.5 * sliver +
         Substitution([&](Expr leaf) { return leaf == time ? time + sliver : leaf; })(pow(inverse, -1));
}

std::optional<std::vector<TimeFeatures::Stretch>> TimeFeatures::stretches(std::vector<double> slots, double end,
                                                                          double longest) const {
  constexpr std::size_t most_stretches = 1024;
  if (!has_more_than_waves()) return std::nullopt;
  slots[root_step_slot] = std::isinf(longest) ? 1e-6 : std::sqrt(longest);
  slots[most_strain_slot] = 2;
  std::vector<Stretch> all;
  for (double time = 0; time < end; time += all.back().length) {
    if (all.size() == most_stretches) return std::nullopt;
    const double length = std::fmin(evaluate_reach_({.parameters = slots, .time = time})[0],
                                    std::min(longest, end * (1 + 1e-12) - time));
    all.push_back({time + length / 2, length});
  }
  return all;
}

}  // namespace brink
