#include "host/codegen/statistics_of_paths.hpp"

#include <algorithm>
#include <cmath>

#include "host/system/starts.hpp"

namespace brink {
namespace {

bool all_in_logarithms(const RecipeBuilder& step, const std::vector<int>& members) {
  return std::all_of(members.begin(), members.end(),
                     [&](int i) { return is_in_logarithms(step.stepping().species()[i].kind); });
}

// The threshold is touched when level <= barrier, once the level has passed `arrival`.
struct Watch {
  Operand level;
  Operand barrier;
  Expr arrival;  // in terms of the stored state
};

// A path can cross the threshold and return between two steps. Raising the barrier by 0.5826 standard
// deviations of a step makes up for that (Broadie, Glasserman and Kou 1997).
Watch watch_of(RecipeBuilder& step, const std::vector<int>& members) {
  const Equations& equations = step.equations();
  Graph& graph = *equations.graph;
  Scaling& scaling = step.scaling();
  const Expr threshold = graph.leaf(Op::parameter, threshold_slot);
  const Expr shift = 0.5825971579390107 * graph.leaf(Op::parameter, root_step_slot);
  const Expr total = equations.total_of(members);
  const Expr arrival = arrival_factor * threshold;

  // A sum of patches is cheaper to watch as it is than in logarithms, so long as a float holds its square
  // there.
  constexpr double least_plain_threshold = 1e-15;
  constexpr double least_log_of_arrival = -1000;  // above the stand-in for an empty start
  if (all_in_logarithms(step, members) &&
      (members.size() == 1 || step.ranges()(threshold).low < least_plain_threshold)) {
    const Scaling::Logarithm log = scaling.logarithm(total);
    const Expr raised =
        apply(Function::log, threshold) + shift * spread_of(log_growth(equations, members, step.ranges()));
    return {
        step.stored_formula(log.small), step.stored_formula(scaling.value(raised) - log.large),
        apply(Function::max, apply(Function::log, arrival), graph.number(least_log_of_arrival)) - log.large};
  }

  Differential change{graph.number(0)};
  for (const int member : members) add_noise(change.noise, equations.species[member].change.noise);
  if (members.size() > 1) {
    // The cap stands in for 0/0, and for noise that does not shrink with the total.
    const Expr relative = apply(
        Function::min, scaling.value(variance_of(change)) * pow(scaling.value(total), -2), pow(shift, -2));
    return {step.formula(total), step.stored_formula(threshold + threshold * shift * pow(relative, 0.5)),
            arrival};
  }
  // A plain species' noise is taken at the threshold, where it matters.
  Substitution at_threshold([&](Expr leaf) { return leaf == total ? threshold : leaf; });
  const Expr barrier =
      step.stepping().species()[members[0]].kind == StepKind::positive
          ? threshold * apply(Function::exp,
                              shift * at_threshold(spread_of(log_growth(equations, members, step.ranges()))))
          : threshold + shift * at_threshold(spread_of(change));
  return {step.formula(total), step.formula(barrier), arrival};
}

}  // namespace

void add_averages(RecipeBuilder& step) {
  for (int slot = 0; slot < std::ssize(step.measurements().averages); ++slot) {
    const Differential& average = step.measurements().averages[slot];
    step.store(RecipeBuilder::Part::step, slot,
               step.before(slot) + step.formula(average.drift) +
                   step.noise(average.noise) * step.input(Operand::Code::inverse_step));
  }
}

std::vector<int> add_outputs(RecipeBuilder& step) {
  std::vector<int> are_logarithms;
  for (const std::vector<int>& members : step.measurements().outputs) {
    const int first = kernel::Shown::output(static_cast<int>(are_logarithms.size()));
    const Expr total = step.equations().total_of(members);
    const bool is_logarithm = all_in_logarithms(step, members);
    const Scaling::Logarithm parts =
        is_logarithm ? step.scaling().logarithm(total)
                     : Scaling::Logarithm{step.scaling().value(total), total->graph->number(0)};
    step.store(RecipeBuilder::Part::report, first, step.stored_formula(parts.large));
    step.store(RecipeBuilder::Part::report, first + 1, step.stored_formula(parts.small));
    step.store(RecipeBuilder::Part::report, first + 2, step.length().number(is_logarithm ? 1 : 0));
    are_logarithms.push_back(is_logarithm ? 1 : 0);
  }
  return are_logarithms;
}

// A watch's slot holds the time of the first touch. It is infinite until then, and minus infinity, which no
// touch can lower, while the species has yet to arrive.
void add_watches(RecipeBuilder& step) {
  using Part = RecipeBuilder::Part;
  constexpr double never = INFINITY;
  const Measurements& measurements = step.measurements();
  const kernel::Shown shown{static_cast<int>(measurements.outputs.size()),
                            static_cast<int>(measurements.watches.size())};
  for (int w = 0; w < shown.watches; ++w) {
    const std::vector<int>& members = measurements.watches[w];
    const Watch watch = watch_of(step, members);
    const int slot = step.new_slot();
    const Operand threshold = step.at_start(Operand::Code::parameter, threshold_slot);
    Operand total = threshold.number(0);
    Operand present = total;
    for (const int i : members) {
      total = total + step.at_start(Operand::Code::species, i);
      present = present + step.at_start(Operand::Code::species, step.species_count() + i);
    }
    Operand first = if_at_most(total, threshold, 0.0, never);
    Operand touched = watch.level.then(Operand::Code::min_where_below, watch.barrier, step.before(slot),
                                       step.input(Operand::Code::stamp));
    step.store(Part::report, shown.watch(w), touched);
    if (may_await_arrival(step.equations(), members, step.ranges())) {
      first = if_at_most(total, 0.0, if_at_most(present, 0.0, first, -never), first);
      touched = if_below(step.stored_formula(watch.arrival), watch.level,
                         if_below(touched, 0.0, never, touched), touched);
    }
    step.store(Part::start, slot, first);
    step.store(Part::step, slot, touched);
  }
}

}  // namespace brink
