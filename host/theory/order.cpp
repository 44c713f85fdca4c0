#include "host/theory/order.hpp"

#include <algorithm>
#include <cmath>

#include "host/system/iterated.hpp"
#include "host/system/seasons.hpp"

namespace brink {
namespace {

std::vector<IteratedTerms> plain_iterated_terms(const Problem& problem) {
  Ranges ranges = problem.ranges(problem.equations);
  return iterated_terms(problem.equations, {problem.equations, ranges, SpeciesSet()});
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
  const std::vector<IteratedTerms> terms = plain_iterated_terms(problem);
  std::vector<Expr> sides;
  for (const auto& [pair, by_species] : commutators(terms)) {
    for (const auto& [species, commutator] : by_species) {
      const auto& iterated = terms[species];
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
  const std::vector<IteratedTerms> terms = plain_iterated_terms(problem);
  const bool is_additive =
      std::all_of(terms.begin(), terms.end(), [](const IteratedTerms& own) { return own.empty(); });
  if (!study.scheme().has_iterated_integrals && !is_additive)
    return {0.5, "the scheme leaves out Milstein's terms"};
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
