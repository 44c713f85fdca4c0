#include "host/outlook/float_range.hpp"

#include <algorithm>
#include <cmath>

#include "host/statistics/path_measures.hpp"

namespace brink {
namespace {

std::vector<std::vector<double>> likely_states(const Scales& scales, double end) {
  const bool escapes = !scales.first_that(Scales::Fate::grows).empty();
  std::vector<std::vector<double>> states;
  for (const double factor : {0.25, 4.0}) {
    std::vector<double> at_peak;
    std::vector<double> at_rest;
    for (const Scales::OfSpecies& species : scales.species) {
      constexpr double empty = 1e-100;  // the pilot's stand-in for zero is below this
      const double peak = escapes
                              ? std::fmin(species.peak, std::abs(species.start) * std::exp(species.rate * end))
                              : species.peak;
      at_peak.push_back(peak < empty ? 0 : factor * peak);
      const bool rests = species.fate == Scales::Fate::lasts && !escapes && species.size > 1e-15 * peak;
      at_rest.push_back(rests ? factor * species.size : at_peak.back());
    }
    states.insert(states.end(), {at_peak, at_rest});
  }
  return states;
}

// A step squares some of the equations' parts, and multiplies others.
bool has_extreme_parts(const Program& equations, const Program::Inputs& inputs) {
  constexpr double harmless = 1e12;
  std::vector<double> values;
  equations.run(inputs, values);
  return std::any_of(values.begin(), values.end(), [](double value) {
    return std::abs(value) > harmless || (value != 0 && std::abs(value) < 1 / harmless);
  });
}

// Overflow or underflow of a part that does not count, as in 1/(1 + exp(100*x)), changes no step.
bool step_differs(const Experiment& experiment, const Point& point, const std::vector<double>& state,
                  double step) {
  constexpr double safe_in_a_float = 1e32;
  const Recipe& recipe = experiment.recipe();
  std::vector<double> row;
  experiment.append_row(point, plan_for({step, step}, 0, recipe), row, {state});
  const std::span<const double> slots = std::span(row).subspan(recipe.layout().start(), recipe.slots);
  const std::vector<double> increments(recipe.noises, 0.7 * std::sqrt(step));
  const std::vector<double> areas(recipe.areas.size());
  std::vector<double> wide;
  std::vector<double> narrow;
  for (int regime = 0; regime < recipe.regimes; ++regime) {
    const Program::Inputs inputs{
        .parameters = std::span(row).subspan(recipe.layout().constants_of(regime), recipe.constants),
        .slots = slots,
        .increments = increments,
        .areas = areas,
        .time = step,
        .step = step};
    recipe.step.program.run(inputs, wide);
    recipe.step.program.run_within(safe_in_a_float, inputs, narrow);
    // A species is the sum of its two slots.
    std::map<int, int> wholes;
    for (int sum = 0; sum < recipe.sums; ++sum) wholes[sum] = sum;
    for (const auto& [offset, remainder] : recipe.species) wholes[offset] = wholes[remainder] = offset;
    std::map<int, std::pair<double, double>> errors_and_changes;
    for (const auto& [slot, value] : recipe.step.stores) {
      if (!wholes.contains(slot)) continue;
      errors_and_changes[wholes[slot]].first += narrow[value] - wide[value];
      errors_and_changes[wholes[slot]].second += wide[value] - slots[slot];
    }
    for (const auto& [slot, entry] : errors_and_changes) {
      if (std::isfinite(entry.second) && !(std::abs(entry.first) <= 1e-5 * std::abs(entry.second))) return true;
    }
  }
  return false;
}

}  // namespace

bool outgrows_a_float(const Problem& problem, const Point& point, const Scales& scales, double end) {
  ProgramBuilder equations;
  for (const Expr e : problem.equations.all_expressions()) equations.add(e);
  for (int i = 0; i < std::ssize(problem.equations.species); ++i) equations.add(problem.equations.value_of(i));
  const PointValues values = problem.parameters.at(point);
  std::optional<Experiment> experiment;
  for (const std::vector<double>& state : likely_states(scales, end)) {
    if (std::none_of(values.slots.begin(), values.slots.end(), [&](const std::vector<double>& slots) {
          return has_extreme_parts(equations.program(), {.parameters = slots, .species = state});
        }))
      continue;
    if (!experiment) {
      Measurements measurements = PathMeasures(problem.equations).measurements();
      measurements.watches.clear();
      experiment.emplace(problem, problem.equations, measurements);
    }
    if (step_differs(*experiment, point, state, 0.01 / scales.rate)) return true;
  }
  return false;
}

}  // namespace brink
