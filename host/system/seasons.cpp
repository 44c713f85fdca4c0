#include "host/system/seasons.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

namespace brink {
namespace {

// Starts are spread over this many of the longest period, which holds a whole number of most shorter ones.
constexpr double periods_of_spread = 12;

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

}  // namespace

Seasons::Seasons(const Problem& problem, const std::vector<Expr>& formulas)
    : parameters_(problem.parameters), graph_(*problem.equations.graph), period_(graph_.number(0)) {
  std::map<Expr, bool> seen;
  for (const Expr e : formulas) survey(e, false, seen);
  if (period_.is(0)) return;
  evaluate_period_ = Evaluator({period_});
  if (parameters_.any_switches({period_}) || (has_time_outside_waves_ && !repeats(formulas)))
    period_ = graph_.number(0);
}

void Seasons::survey(Expr e, bool is_within_wave, std::map<Expr, bool>& seen) {
  if (!e->uses(Op::time)) return;
  const auto [entry, is_new] = seen.try_emplace(e, is_within_wave);
  if (!is_new && (is_within_wave || !std::exchange(entry->second, false))) return;

  has_time_outside_waves_ |= e->op == Op::time && !is_within_wave;
  jump_ |= (e->is_call(Function::sign) || e->is_call(Function::floor)) && e->species.none();
  const bool is_wave = e->is_call(Function::sin) || e->is_call(Function::cos) || e->is_call(Function::tan);
  const bool is_regular = (is_wave || e->is_call(Function::floor)) && is_linear_in_time(e->args[0]);
  if (is_regular) {
    const Expr speed = apply(Function::abs, partial_derivative(e->args[0], graph_.leaf(Op::time)));
    const Expr period = apply(Function::finite_or_zero, (is_wave ? 2 * std::numbers::pi : 1) * pow(speed, -1));
    period_ = apply(Function::max, period_, period);
  }
  for (const Expr arg : e->args) survey(arg, is_within_wave || (is_wave && is_regular), seen);
}

// mod(t, 1) and a trend both have a bare t, so they are told apart by their values, now and much later.
bool Seasons::repeats(const std::vector<Expr>& formulas) const {
  const Point point = parameters_.grid().point(parameters_.grid().size() / 2);
  const double period = period_at(point);
  const Evaluator evaluate(formulas);
  std::vector<double> state(limits::species);
  for (int i = 0; i < std::ssize(state); ++i) state[i] = 1 + 0.5 * std::sin(1.0 + i);
  for (const std::vector<double>& slots : parameters_.at(point).slots) {
    for (int trial = 1; trial <= 64; ++trial) {
      const double time = trial * std::numbers::egamma * period;
      const std::vector<double> now = evaluate({.parameters = slots, .species = state, .time = time});
      const std::vector<double> later =
          evaluate({.parameters = slots, .species = state, .time = time + 840 * periods_of_spread * period});
      const auto agree = [](double a, double b) { return !(std::abs(a - b) > 1e-7 * (1 + std::abs(a))); };
      if (!std::equal(now.begin(), now.end(), later.begin(), agree)) return false;
    }
  }
  return true;
}

double Seasons::period_at(const Point& point) const {
  return period_.is(0) ? 0 : evaluate_period_({.parameters = parameters_.at(point).slots[0]})[0];
}

Expr Seasons::time_of_step(bool is_long_run) const {
  const Expr time = graph_.leaf(Op::time);
  const Expr uniform = graph_.leaf(Op::phase);
  Expr read = is_long_run ? time + periods_of_spread * period_ * uniform : time;
  if (jump_) {
    // Turning by the golden ratio from step to step evens out a single path's places too.
    const Expr step = pow(graph_.leaf(Op::parameter, root_step_slot), 2);
    const Expr turns = uniform + std::numbers::phi * time / step;
    read = read + step * (turns - apply(Function::floor, turns));
  }
  return read;
}

}  // namespace brink
