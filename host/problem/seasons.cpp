#include "host/problem/seasons.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

namespace brink {
namespace {

// Starts are spread over this many of the longest period, which holds a whole number of most shorter ones.
constexpr double periods_of_spread = 12;

}  // namespace

Seasons::Seasons(const Problem& problem, const std::vector<Expr>& formulas)
    : parameters_(problem.parameters),
      graph_(*problem.equations.graph),
      features_(graph_, formulas, problem.ranges(problem.equations)),
      period_(graph_.number(0)),
      frequency_(period_) {
  std::map<Expr, bool> seen;
  for (const Expr e : formulas) survey(e, false, seen);
  for (const int e : problem.equations.active_events()) {
    const Event& event = problem.equations.events[e];
    if (event.kind == Event::Kind::periodic) period_ = apply(Function::max, period_, event.timing);
  }
  evaluate_waves_ = Evaluator({frequency_, period_});
  if (period_.is(0)) return;
  if (parameters_.any_switches({period_}) || (has_time_outside_waves_ && !repeats(formulas)))
    period_ = graph_.number(0);
}

void Seasons::survey(Expr e, bool is_within_wave, std::map<Expr, bool>& seen) {
  if (!e->uses(Op::time)) return;
  const auto [entry, is_new] = seen.try_emplace(e, is_within_wave);
  if (!is_new && (is_within_wave || !std::exchange(entry->second, false))) return;

  has_time_outside_waves_ |= e->op == Op::time && !is_within_wave;
  const bool is_wave = e->is_call(Function::sin) || e->is_call(Function::cos) || e->is_call(Function::tan);
  const bool is_regular = (is_wave || e->is_call(Function::floor)) && is_linear_in_time(e->args[0]);
  if (is_regular) {
    const Expr speed = apply(Function::abs, partial_derivative(e->args[0], graph_.leaf(Op::time)));
    const double turn = is_wave ? 2 * std::numbers::pi : 1;
    const Expr period = apply(Function::finite_or_zero, turn * pow(speed, -1));
    frequency_ = apply(Function::max, frequency_, 1 / turn * speed);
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
    std::vector<double> sizes(formulas.size());
    std::vector<double> changes(formulas.size());
    for (int trial = 1; trial <= 64; ++trial) {
      const double time = trial * std::numbers::egamma * period;
      const std::vector<double> now = evaluate({.parameters = slots, .species = state, .time = time});
      const std::vector<double> later =
          evaluate({.parameters = slots, .species = state, .time = time + 840 * periods_of_spread * period});
      for (std::size_t k = 0; k < now.size(); ++k) {
        sizes[k] = std::fmax(sizes[k], std::abs(now[k]));
        changes[k] = std::fmax(changes[k], std::abs(now[k] - later[k]));
      }
    }
    const auto is_rounding = [](double change, double size) { return change <= 1e-7 * size; };
    if (!std::equal(changes.begin(), changes.end(), sizes.begin(), is_rounding)) return false;
  }
  return true;
}

double Seasons::period_at(const Point& point) const { return period_.is(0) ? 0 : waves_at(point).high; }

Range Seasons::waves_at(const Point& point) const {
  const std::vector<double> waves = evaluate_waves_({.parameters = parameters_.at(point).slots[0]});
  return {waves[0] > 0 ? 1 / waves[0] : 0, waves[1]};
}

Expr Seasons::head_start() const { return periods_of_spread * period_ * graph_.leaf(Op::phase); }

// Steps that are chosen from the scales resolve the waves, and nothing else.
bool Seasons::need_cuts(const StudyData& study, bool chooses_its_step) const {
  if (chooses_its_step || study.open.step || study.accuracy) return features_.has_more_than_waves();
  // A scheme that cuts no steps is there to repeat a paper's own, and follows its waves as that does.
  return !features_.are_resolved_by(study.time.step) &&
         (study.scheme().cuts_steps || features_.has_more_than_waves());
}

}  // namespace brink
