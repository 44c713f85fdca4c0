#include "host/codegen/recipe_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/system/long_run.hpp"
#include "host/system/starts.hpp"

namespace brink {

using Factor = Recipe::Term::Factor;

namespace {

// Above the stand-in for an empty start, should the threshold be zero.
constexpr double least_log_of_arrival = -1000;

std::vector<Expr> formulas_of(const Equations& equations, const Measurements& measurements) {
  std::vector<Expr> formulas = equations.all_expressions();
  for (const Differential& average : measurements.averages) formulas.push_back(average.drift);
  return formulas;
}

}  // namespace

RecipeBuilder::RecipeBuilder(const Problem& problem, const Equations& equations,
                             const Measurements& measurements)
    : equations_(equations),
      graph_(*equations.graph),
      ranges_(problem.ranges(equations)),
      stepping_(equations, ranges_, problem.study.scheme, measurements.always_in_logarithms),
      scaling_(stepping_.logarithmic(), ranges_),
      seasons_(problem, formulas_of(equations, measurements)),
      with_time_of_step_([this, &measurements](Expr leaf) {
        if (leaf == graph_.leaf(Op::parameter, pace_slot)) return pace_in_time(graph_, measurements.pace);
        return leaf->op == Op::time ? seasons_.time_of_step(measurements.is_long_run) : leaf;
      }),
      is_hurried_(measurements.pace != 1) {
  for (int i = 0; i < std::ssize(equations.species); ++i) recipe_.moves.push_back(move_of(i));
  if (problem.study.levy_areas) add_area_terms();
  for (const Differential& average : measurements.averages) {
    recipe_.averages.push_back({value(average.drift), first_order_terms(average.noise)});
  }
  for (const std::vector<int>& members : measurements.outputs) recipe_.outputs.push_back(output_of(members));
  for (const std::vector<int>& members : measurements.watches) recipe_.watches.push_back(watch_of(members));
  for (int column = 0; column < recipe_.column_count(); ++column) recipe_.tallies.push_back({column, column});
  recipe_.tallies.insert(recipe_.tallies.end(), measurements.covariances.begin(),
                         measurements.covariances.end());

  recipe_.program = program_.program();
  if (recipe_.program.code.size() > limits::kernel_operations) {
    problem.study.model.place.fail(
        fmt::format("a step takes {} operations, past the limit of {}; use fewer species, patches or links",
                    recipe_.program.code.size(), limits::kernel_operations));
  }
  recipe_.essential_averages = measurements.essential_averages;
  recipe_.noises = static_cast<int>(equations.noises.size());
  recipe_.regimes = problem.study.model.regime_count();
  recipe_.constants = static_cast<int>(constants().size());
  for (int k = 0; k < recipe_.constants; ++k) {
    if (problem.parameters.any_switches({constants()[k]})) recipe_.switching_constants.push_back(k);
  }
  // A float would round the time of a jump, in the same way every year.
  recipe_.single_precision = problem.study.precision == Precision::single && !seasons_.jump();
  recipe_.coupled = measurements.coupled;
  recipe_.records_frames = measurements.records_frames;
}

Recipe::TwoParts RecipeBuilder::logarithm(Expr e) {
  const Scaling::Logarithm log = scaling_.logarithm(e);
  return {lowered(log.large), lowered(log.small)};
}

std::vector<Recipe::Term> RecipeBuilder::first_order_terms(const Noise& noise) {
  std::vector<Recipe::Term> terms;
  for (const auto& [j, coefficient] : noise) terms.push_back({Factor::dw, value(coefficient), j});
  return terms;
}

// The slope of square-root noise is infinite once a species has been absorbed, and the term is then left out.
int RecipeBuilder::milstein_coefficient(Expr e) {
  bool can_be_singular = false;
  for (const int i : leaves_of({e}, Op::species))
    can_be_singular |= stepping_.species()[i].kind == StepKind::absorbing;
  const Expr scaled = scaling_.value(e);
  return lowered(can_be_singular ? apply(Function::finite_or_zero, scaled) : scaled);
}

// I_jj = (dW_j^2 - dt) / 2, and I_jk = dW_j dW_k / 2 + area.
void RecipeBuilder::add_milstein_terms(const SpeciesStep& step, std::vector<Recipe::Term>& terms) {
  std::map<std::pair<int, int>, std::vector<Expr>> symmetric;
  for (const auto& [pair, coefficient] : step.iterated)
    symmetric[std::minmax(pair.first, pair.second)].push_back(coefficient);
  for (const auto& [pair, parts] : symmetric) {
    const auto [j, k] = pair;
    terms.push_back({j == k ? Factor::dw_squared_less_dt : Factor::dw_product,
                     milstein_coefficient(0.5 * graph_.sum(parts)), j, k});
  }
}

void RecipeBuilder::add_area_terms() {
  for (const auto& [pair, by_species] : stepping_.commutators()) {
    for (const auto& [species, commutator] : by_species) {
      recipe_.moves[species].noise.push_back(
          {Factor::area, milstein_coefficient(commutator), static_cast<int>(recipe_.areas.size())});
    }
    recipe_.areas.push_back({pair.first, pair.second});
  }
}

Recipe::Move RecipeBuilder::move_of(int species) {
  const SpeciesStep& step = stepping_.species()[species];
  Recipe::Move move{step.kind, value(step.change.drift), first_order_terms(step.change.noise)};
  add_milstein_terms(step, move.noise);
  if (step.kind == StepKind::absorbing) {
    move.inverse_size =
        value(pow(apply(Function::max, equations_.species[species].initial, graph_.number(1)), -1));
  }
  if (!is_in_logarithms(step.kind)) return move;

  const Expr variance = variance_of(step.change);
  Expr limited = step.change.drift;
  if (step.kind == StepKind::with_inflow) {
    if (!variance.is(0)) move.noise.push_back({Factor::dt, value(-0.5 * variance)});
    move.outflow = value(step.outflow);
    for (const Expr inflow : step.inflows) move.inflows.push_back(logarithm(inflow));
    limited = limited + step.outflow;
  }
  using Limit = Recipe::Move::Limit;
  move.limit =
      variance->species.any() ? Limit::whole_step : (limited->species.any() ? Limit::drift : Limit::nothing);
  move.limited_drift = value(limited);
  return move;
}

bool RecipeBuilder::all_in_logarithms(const std::vector<int>& members) const {
  return std::all_of(members.begin(), members.end(),
                     [&](int i) { return is_in_logarithms(recipe_.moves[i].kind); });
}

Recipe::TwoParts RecipeBuilder::output_of(const std::vector<int>& members) {
  const Expr total = equations_.total_of(members);
  if (all_in_logarithms(members)) return logarithm(total);
  return {value(total), value(graph_.number(0)), false};
}

// A path can cross the threshold and return between two steps. Raising the barrier by 0.5826 standard
// deviations of a step makes up for that (Broadie, Glasserman and Kou 1997).
Recipe::Watch RecipeBuilder::watch_of(const std::vector<int>& members) {
  const Expr threshold = graph_.leaf(Op::parameter, threshold_slot);
  const Expr shift = 0.5825971579390107 * graph_.leaf(Op::parameter, root_step_slot);
  const Expr total = equations_.total_of(members);
  const auto arrival = [&](Expr level) {
    return may_await_arrival(equations_, members, ranges_) ? lowered(level) : -1;
  };
  const Expr arrived = arrival_factor * threshold;

  // A sum of patches is cheaper to watch as it is than in logarithms, so long as a float holds its square
  // there.
  constexpr double least_plain_threshold = 1e-15;
  if (all_in_logarithms(members) && (members.size() == 1 || ranges_(threshold).low < least_plain_threshold)) {
    const Scaling::Logarithm log = scaling_.logarithm(total);
    const Expr raised =
        apply(Function::log, threshold) + shift * spread_of(log_growth(equations_, members, ranges_));
    return {lowered(log.small), lowered(scaling_.value(raised) - log.large),
            arrival(apply(Function::max, apply(Function::log, arrived), graph_.number(least_log_of_arrival)) -
                    log.large)};
  }

  Differential change{graph_.number(0)};
  for (const int member : members) add_noise(change.noise, equations_.species[member].change.noise);
  if (members.size() > 1) {
    // The cap stands in for 0/0, and for noise that does not shrink with the total.
    const Expr cap = pow(shift, -2);
    const Expr relative =
        apply(Function::min, scaling_.value(variance_of(change)) * pow(scaling_.value(total), -2), cap);
    return {value(total), lowered(threshold + threshold * shift * pow(relative, 0.5)), arrival(arrived)};
  }
  // A plain species' noise is taken at the threshold, where it matters.
  Substitution at_threshold([&](Expr leaf) { return leaf == total ? threshold : leaf; });
  if (recipe_.moves[members[0]].kind == StepKind::positive) {
    const Expr relative = at_threshold(spread_of(log_growth(equations_, members, ranges_)));
    return {value(total), value(threshold * apply(Function::exp, shift * relative)), arrival(arrived)};
  }
  return {value(total), value(threshold + shift * at_threshold(spread_of(change))), arrival(arrived)};
}

}  // namespace brink
