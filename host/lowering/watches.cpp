#include "host/lowering/watches.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/lowering/moves.hpp"
#include "host/lowering/strain.hpp"
#include "host/problem/starts.hpp"
#include "host/structure/jumps.hpp"

namespace brink {
namespace {

// A total, in the coordinate in which it is watched.
struct Watch {
  Operand level;
  Operand threshold;
  Operand spread;   // of its noise near the threshold, in a unit of time
  Operand arrival;  // the level that an empty start must pass before it can touch
};

Watch watch_of(RecipeBuilder& step, const std::vector<int>& members) {
  const Equations& equations = step.equations();
  Graph& graph = *equations.graph;
  const Expr threshold = equations.threshold_of(members);
  const Expr total = equations.total_of(members);
  const Expr arrival = arrival_factor * threshold;
  // A sum of patches is cheaper to watch as it is than in logarithms, so long as a float holds its square
  // there.
  constexpr double least_plain_threshold = 1e-15;
  constexpr double least_log_of_arrival = -1000;  // above the stand-in for an empty start
  if (step.stepping().all_in_logarithms(members) &&
      (members.size() == 1 || step.ranges()(threshold).low < least_plain_threshold)) {
    const Scaling::Logarithm log = step.scaling().logarithm(total);
    // A jump to zero leaves a stand-in for its logarithm, which must count as touching a threshold of zero.
    Expr log_of_threshold = apply(Function::log, threshold);
    if (step.ranges()(threshold).low == 0 && can_be_emptied(equations, members, step.ranges()))
      log_of_threshold =
          apply(Function::max, log_of_threshold, graph.number(0.9 * log_of_zero(StepKind::with_inflow)));
    return {step.stored_formula(log.small), step.stored_formula(log_of_threshold - log.large),
            step.formula(spread_of(log_growth(equations, members, step.ranges()))),
            step.stored_formula(
                apply(Function::max, apply(Function::log, arrival), graph.number(least_log_of_arrival)) -
                log.large)};
  }
  Differential change{graph.number(0)};
  for (const int member : members) add_noise(change.noise, equations.species[member].change.noise);
  const Expr variance = apply(Function::max, variance_of(change), graph.number(0));
  Watch watch{step.formula(total), step.formula(threshold), step.length(), step.formula(arrival)};
  if (members.size() > 1) {
    // The cap stands in for 0/0, and for noise that does not shrink with the total.
    const Expr relative =
        apply(Function::min, step.scaling().value(variance) * pow(step.scaling().value(total), -2),
              3 * pow(graph.leaf(Op::parameter, root_step_slot), -2));
    watch.spread = step.stored_formula(threshold * pow(relative, 0.5));
  } else {
    // The noise half way from the path to the threshold.
    const Expr at_threshold =
        Substitution([&](Expr leaf) { return leaf == total ? threshold : leaf; })(variance);
    const auto root_of = [](Operand value) { return value.then(Operand::Code::square_root); };
    watch.spread = root_of(step.formula(pow(at_threshold, 0.5)) * root_of(step.formula(variance)));
  }
  return watch;
}

// Raising the threshold by 0.5826 standard deviations of a step makes up for the touches between steps, to
// first order and for next to nothing (Broadie, Glasserman and Kou 1997).
Operand touch_of_raised_threshold(RecipeBuilder& step, const Watch& watch, Operand first_touch) {
  const Operand raised =
      watch.threshold + watch.spread * (overshoot_of_a_step * step.input(Operand::Code::root));
  return watch.level.then(Operand::Code::min_where_below, raised, first_touch,
                          step.input(Operand::Code::stamp));
}

// Between gaps a and b, a Brownian bridge of variance v touches with the chance exp(-2 a b / v). The path
// touches when its chance to have got through all steps so far falls below its luck. Each step judges the one
// before.
Operand touch_of_bridge(RecipeBuilder& step, const Watch& watch, Operand first_touch, bool may_await) {
  constexpr double far = 10;  // a b / v, beyond which the chance is below 1e-8
  const int last_gap = step.new_slot();
  const int last_variance = step.new_slot();
  const int survival = step.new_slot();
  for (const int slot : {last_gap, survival})
    step.store(Part::start, slot, step.at_start(Operand::Code::parameter, threshold_slot).number(1));
  const Operand gap = watch.level - watch.threshold;
  const Operand gaps = step.before(last_gap) * gap;
  const Operand variance = step.before(last_variance);
  const Operand clear =
      if_at_most(gaps, 0.0, 0.0, -(-2 * gaps * variance.then(Operand::Code::reciprocal)).call(Function::expm1));
  Operand survives =
      if_usually_below(far * variance, gaps, step.before(survival), step.before(survival) * clear);
  if (may_await) survives = if_below(first_touch, 0.0, 1.0, survives);
  step.store(Part::step, last_gap, gap);
  step.store(Part::step, last_variance, watch.spread * watch.spread * step.length());
  step.store(Part::step, survival, survives);
  // An event ends one bridge, and takes no time itself.
  step.store_at_events(last_gap, gap);
  step.store_at_events(last_variance, gap.number(0));
  step.store_at_events(survival, survives);
  const Operand stamp = if_at_most(step.length(), 0.0, double{INFINITY}, step.input(Operand::Code::time));
  return survives.then(Operand::Code::min_where_below, step.luck(), first_touch, stamp);
}

// Only a whole species is absorbed, and not one of its patches.
void absorb(RecipeBuilder& step, const std::vector<int>& members, Operand first_touch) {
  const auto is_watched = [&](const Population& one) { return one.is_whole && one.members == members; };
  if (std::ranges::none_of(step.equations().populations, is_watched)) return;
  const Operand lives = if_at_most(
      step.length(), 0.0, 1.0,
      if_below(first_touch.call(Function::abs), double{std::numeric_limits<float>::max()}, 0.0, 1.0));
  for (const int i : members) {
    const StepKind kind = step.stepping().species()[i].kind;
    for (const auto& [slot, at_zero] :
         {std::pair(step.offset_of(i), is_in_logarithms(kind) ? log_of_zero(kind) : 0),
          std::pair(step.remainder_of(i), 0.0)})
      step.store(Part::step, slot, if_at_most(lives, 0.0, at_zero, step.after_step(slot)));
  }
}

}  // namespace

// A watch's slot holds the time of the first touch. It is infinite until then, and minus infinity, which no
// touch can lower, while the species has yet to arrive.
std::vector<int> add_watches(RecipeBuilder& step) {
  constexpr double never = INFINITY;
  const Measurements& measurements = step.measurements();
  const kernel::Shown shown{static_cast<int>(measurements.outputs.size()),
                            static_cast<int>(measurements.watches.size())};
  std::vector<int> slots;
  for (int w = 0; w < shown.watches; ++w) {
    const std::vector<int>& members = measurements.watches[w];
    const Watch watch = watch_of(step, members);
    const int slot = slots.emplace_back(step.new_slot());
    const Operand threshold = step.at_start(step.equations().threshold_of(members));
    Operand total = threshold.number(0);
    Operand present = total;
    for (const int i : members) {
      total = total + step.at_start(Operand::Code::species, i);
      present = present + step.at_start(Operand::Code::species, step.species_count() + i);
    }
    Operand first = if_at_most(total, threshold, 0.0, never);
    const bool may_await = may_await_arrival(step.equations(), members, step.ranges());
    const Scheme& scheme = step.study().scheme();
    const bool takes_bridge =
        scheme.weak_order > 1 || (scheme.cuts_steps && !step.stepping().all_in_logarithms(members));
    Operand touched = takes_bridge ? touch_of_bridge(step, watch, step.before(slot), may_await)
                                   : touch_of_raised_threshold(step, watch, step.before(slot));
    step.store(Part::report, shown.watch(w), touched);
    if (may_await) {
      first = if_at_most(total, 0.0, if_at_most(present, 0.0, first, -never), first);
      const Operand arrived = if_at_most(step.length(), 0.0, touched, if_below(touched, 0.0, never, touched));
      touched = if_below(watch.arrival, watch.level, arrived, touched);
    }
    step.store(Part::start, slot, first);
    step.store(Part::step, slot, touched);
    step.store_at_events(slot, touched);
    add_strain_of_watch(step, members, touched);
    if (step.study().absorbs && measurements.may_absorb) absorb(step, members, touched);
  }
  return slots;
}

}  // namespace brink
