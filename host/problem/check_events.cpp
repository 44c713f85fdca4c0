#include "host/problem/check_events.hpp"

#include <fmt/core.h>
#include <cmath>

#include "host/structure/jumps.hpp"
#include "host/structure/stepping.hpp"
#include "host/system/memories.hpp"

namespace brink {
namespace {

// A loss that is not in proportion to its species stops at zero, as a fixed catch does.
void require_no_negative_factor(const Problem& problem, std::vector<Requirement>& all) {
  const Equations& equations = problem.equations;
  Ranges ranges = problem.ranges(equations);
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    const Species& species = equations.species[i];
    for (const auto& [e, amount] : species.change.jumps) {
      const std::optional<Expr> factor = factor_of_jump(equations, {i}, e, ranges);
      if (species.is_signed || !factor || (*factor)->species.any() || (*factor)->uses(Op::time)) continue;
      const Event& event = equations.events[e];
      for (const Expr value : cases_over_marks(*factor, equations.marks)) {
        all.push_back({value, true, event.kind == Event::Kind::jump ? species.place : event.place,
                       fmt::format("the factor by which {} can multiply '{}'", event.name, species.name),
                       amount->uses(Op::mark) ? "; that would take it below zero. Narrow the marks' law, or "
                                                "write the jump as (exp(u) - 1)*" +
                                                    species.name
                                              : "; that would take it below zero"});
      }
    }
  }
}

void require_a_suitable_step(const Problem& problem, std::vector<Requirement>& all) {
  const Equations& equations = problem.equations;
  const TimeSpan& time = problem.study.time;
  for (const int e : equations.active_events()) {
    const Event& event = equations.events[e];
    if (!event.timing->is_constant() || event.kind == Event::Kind::listed ||
        event.kind == Event::Kind::feedback)
      continue;
    const Expr rate = event.kind == Event::Kind::jump ? event.timing : pow(event.timing, -1);
    all.push_back({limits::jumps_per_step + -time.step * rate, true, time.place, "",
                   fmt::format("a step would hold {} more often than the limit of {} times; shorten the step",
                               event.name, limits::jumps_per_step)});
  }
  const std::vector<Reach> reaches = reaches_of(equations);
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    if (reaches[i].lags > 0)
      all.push_back({limits::steps_of_delay + -1 / time.step * reaches[i].time, true,
                     equations.species[i].place, "",
                     fmt::format("the delay is more than the limit of {} steps; lengthen time.step",
                                 limits::steps_of_delay)});
  }
}

void check_requirements(const Problem& problem, const std::vector<Requirement>& all) {
  if (all.empty()) return;
  std::vector<Expr> formulas(all.size());
  std::transform(all.begin(), all.end(), formulas.begin(), [](const Requirement& one) { return one.value; });
  const Evaluator evaluate(formulas);
  const Grid& grid = problem.parameters.grid();
  constexpr double most_operations = 2e7;
  const double work = static_cast<double>(evaluate.cost() + problem.parameters.ranges().size()) *
                      problem.study.model.regime_count();
  for (const std::int64_t index : grid.sample(static_cast<std::int64_t>(most_operations / work))) {
    const Point point = grid.point(index);
    for (const std::vector<double>& slots : problem.parameters.at(point).slots) {
      const std::vector<double> values = evaluate({.parameters = slots});
      for (std::size_t k = 0; k < all.size(); ++k) {
        const Requirement& one = all[k];
        if (std::isfinite(values[k]) && (one.may_be_zero ? values[k] >= 0 : values[k] > 0)) continue;
        if (one.what.empty()) one.place.fail(one.advice + grid.at(point));
        one.place.fail(fmt::format("{} is {:.6g}{}, but it must be finite and {}{}", one.what, values[k],
                                   grid.at(point), one.may_be_zero ? "0 or more" : "above 0", one.advice));
      }
    }
  }
}

// Noise takes a level across and back without end, so the count of such impulses would be set by the step.
void refuse_chatter(const Equations& equations) {
  for (const int e : equations.active_events()) {
    const Event& event = equations.events[e];
    if (event.kind != Event::Kind::feedback || moves_its_own_condition(equations, e) ||
        change_of(equations, event.timing).noise.empty())
      continue;
    event.place.fail(
        "this impulse changes no species of its own condition, and noise would make that true again at once, "
        "without end. Let it move the condition back too, or act on a period with 'every'");
  }
}

}  // namespace

void check_events(const Problem& problem) {
  std::vector<Requirement> all = problem.typed.requirements;
  require_no_negative_factor(problem, all);
  if (!problem.study.open.step) require_a_suitable_step(problem, all);
  check_requirements(problem, all);
  refuse_chatter(problem.equations);
}

}  // namespace brink
