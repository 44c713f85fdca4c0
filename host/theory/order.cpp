#include "host/theory/order.hpp"

#include <algorithm>
#include <cmath>

#include "host/system/seasons.hpp"
#include "host/system/stepping.hpp"

namespace brink {
namespace {

Stepping milstein_stepping(const Problem& problem) {
  Ranges ranges = problem.ranges(problem.equations);
  return {problem.equations, ranges, Scheme::milstein};
}

std::vector<Expr> noise_coefficients(const Problem& problem) {
  std::vector<Expr> coefficients;
  for (const Species& species : problem.equations.species) {
    for (const auto& entry : species.change.noise) coefficients.push_back(entry.second);
  }
  return coefficients;
}

bool noise_switches(const Problem& problem) {
  return problem.parameters.fastest_switching() > 0 &&
         problem.parameters.any_switches(noise_coefficients(problem));
}

}  // namespace

bool noise_commutes(const Problem& problem) {
  const Stepping stepping = milstein_stepping(problem);
  std::vector<Expr> sides;
  for (const auto& [pair, by_species] : stepping.commutators()) {
    for (const auto& [species, commutator] : by_species) {
      const auto& iterated = stepping.species()[species].iterated;
      sides.push_back(commutator);
      sides.push_back(iterated.contains(pair) ? iterated.at(pair) : commutator);
    }
  }
  const Evaluator evaluate(sides);
  const Grid& grid = problem.parameters.grid();
  constexpr int trials = 32;
  for (int trial = 0; trial < trials; ++trial) {
    std::vector<double> state(problem.equations.species.size());
    for (int i = 0; i < std::ssize(state); ++i) state[i] = std::exp(3 * std::sin((1.0 + trial) * (2.3 + i)));
    for (const auto& slots :
         problem.parameters.at(grid.point((grid.size() - 1) * trial / (trials - 1))).slots) {
      const std::vector<double> values =
          evaluate({.parameters = slots, .species = state, .time = 0.37 * trial});
      for (std::size_t i = 0; i < values.size(); i += 2) {
        if (std::abs(values[i]) > 1e-9 * std::abs(values[i + 1]) + 1e-14) return false;
      }
    }
  }
  return true;
}

StrongOrder strong_order(const Problem& problem) {
  const StudyData& study = problem.study;
  const Stepping stepping = milstein_stepping(problem);
  const bool is_additive = std::all_of(stepping.species().begin(), stepping.species().end(),
                                       [](const SpeciesStep& step) { return step.iterated.empty(); });
  if (study.scheme == Scheme::euler && !is_additive)
    return {0.5, "the Euler scheme leaves out Milstein's terms"};
  if (!study.levy_areas && !noise_commutes(problem)) {
    return {0.5, R"(the noise does not commute; "levy_areas": true restores order 1 between regime jumps)"};
  }
  if (noise_switches(problem))
    return {0.5, "the noise depends on the regime, and a step keeps the regime of its start"};
  if (Seasons(problem, noise_coefficients(problem)).jump())
    return {0.5, "the noise jumps at times that a step may straddle"};
  return {1, study.levy_areas ? "with Levy areas" : "no Levy areas are needed"};
}

}  // namespace brink
