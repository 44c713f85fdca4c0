#include "host/scales/mean_field.hpp"

#include "host/scales/step_choice.hpp"
#include "host/structure/flows.hpp"
#include "host/structure/jumps.hpp"
#include "host/system/memories.hpp"

namespace brink {
namespace {

// A kernel takes a jump of any size at once, so a deep one must not pass for a fast rate. A member of a
// conserved sum takes the plain mean, since that of its logarithm would leak from the sum.
Differential with_mean_jumps(const Equations& equations, int i, bool is_in_a_sum, Ranges& ranges) {
  constexpr double deepest_fall = -7;
  Graph& graph = *equations.graph;
  const Expr x = equations.value_of(i);
  Differential change = equations.species[i].change;
  for (const auto& [e, amount] : std::exchange(change.jumps, {})) {
    const Expr rate = mean_rate_of(equations, e);
    const std::optional<Expr> factor = factor_of_jump(equations, {i}, e, ranges);
    if (!factor || is_in_a_sum || equations.species[i].is_signed) {
      change.drift = change.drift + rate * mean_over_marks(amount, equations.marks);
      continue;
    }
    const Expr fall = apply(Function::max, apply(Function::log, *factor), graph.number(deepest_fall));
    change.drift = change.drift + x * rate * mean_over_marks(fall, equations.marks);
    if (equations.events[e].kind != Event::Kind::jump) continue;
    const Expr variance =
        rate * apply(Function::min, mean_over_marks(pow(fall, 2), equations.marks), graph.number(1));
    change.noise[static_cast<int>(equations.noises.size()) + e] = x * pow(variance, 0.5);
    change.drift = change.drift + 0.5 * x * variance;  // which Ito's formula takes away again
  }
  return change;
}

}  // namespace

LongRun mean_field(const Problem& problem, LongRun system) {
  const Equations exact = system.equations;
  if (exact.events.empty() && !exact.has_lags()) return system;
  Ranges ranges = problem.ranges(exact);
  SpeciesSet in_sums;
  for (const Conservation::Sum& sum : sums_to_keep(exact, problem.parameters)) {
    for (const auto& entry : sum) in_sums[entry.first] = !system.invaders[entry.first];
  }
  for (int i = 0; i < std::ssize(exact.species); ++i)
    system.equations.species[i].change = with_mean_jumps(exact, i, in_sums[i], ranges);
  for (const auto& [e, amount] : std::exchange(system.jumps, {}))
    system.value = system.value + mean_rate_of(exact, e) * mean_over_marks(amount, exact.marks);
  // What leaves a delay after it came would cancel what comes, so it leaves at the rate 1 / delay instead.
  SpeciesSet stages;
  for (int i = 0; i < std::ssize(exact.species); ++i) stages |= delayed_outflows_of(exact, i, ranges);
  for (int i = 0; i < std::ssize(exact.species); ++i) {
    std::optional<Memory>& memory = system.equations.species[i].memory;
    if (!stages[i] || system.invaders[i] || !memory || !memory->is_lag || !(ranges(memory->delay).low > 0))
      continue;
    memory->is_lag = false;
    system.equations.species[i].change.drift =
        memory->source / memory->delay - exact.value_of(i) / memory->delay;
  }
  Substitution at_once = forgetting(system.equations, Forgetting::lags);
  system.equations = system.equations.transformed(at_once);
  system.value = at_once(system.value);
  for (std::size_t i = 0; i < exact.species.size(); ++i) {
    if (system.equations.species[i].is_lag()) system.invaders.reset(i);
    system.equations.species[i].memory.reset();
  }
  return system;
}

std::vector<Expr> rate_and_memory_of_events(const LongRun& system) {
  constexpr double fewest_paths = 16;  // which must between them have seen a jump
  const Equations& equations = system.equations;
  Expr rate = equations.graph->number(0);
  Expr memory = rate;
  Expr last_change = rate;
  const auto raise = [](Expr& most, Expr value) {
    most = apply(Function::max, most, apply(Function::finite_or_zero, value));
  };
  for (const Reach& reach : reaches_of(equations)) raise(memory, reach.time);
  // Rare invaders keep their lags, whose loss the stand-in takes to cancel their gain at once.
  if (std::ranges::any_of(equations.species, &Species::is_taken_as_positive)) raise(rate, 2 * pow(memory, -1));
  std::set<int> active = equations.active_events();
  for (const auto& entry : system.jumps) active.insert(entry.first);
  for (const int e : active) {
    const Event& event = equations.events[e];
    if (event.kind == Event::Kind::listed) raise(memory, event.times.back());
    if (!event.times.empty()) raise(last_change, event.times.back());
    if (event.kind == Event::Kind::periodic) raise(rate, 2 * pow(event.timing, -1));
    if (event.kind != Event::Kind::jump || !event.timing->is_constant()) continue;
    raise(rate, coarse_step_share * event.timing);  // as for switching
    raise(memory, pow(fewest_paths * event.timing, -1));
  }
  return {rate, memory, last_change};
}

}  // namespace brink
