#include "host/theory/order.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/structure/flows.hpp"
#include "host/structure/iterated.hpp"
#include "host/structure/roots.hpp"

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

bool calls_on_species(std::vector<Expr> open, std::initializer_list<Function> functions) {
  for (std::set<Expr> seen; !open.empty();) {
    const Expr e = open.back();
    open.pop_back();
    if (e->species.none() || !seen.insert(e).second) continue;
    if (std::any_of(functions.begin(), functions.end(), [&](Function f) { return e->is_call(f); })) return true;
    open.insert(open.end(), e->args.begin(), e->args.end());
  }
  return false;
}

// What is unknown within a step, and so is read at its start; or nothing.
std::string lateness_of(const Equations& equations, bool only_if_random) {
  for (const int e : equations.active_events()) {
    const Event& event = equations.events[e];
    if (event.kind == Event::Kind::feedback) return "an impulse waits for a level";
    if (event.timing->species.any() || (!only_if_random && !event.timing->is_constant()))
      return "a rate of jumps changes within a step";
  }
  return "";
}

// What keeps any scheme from second order, or nothing.
std::string roughness_of(const Problem& problem, const Stepping& stepping, Ranges& ranges) {
  if (problem.equations.has_lags()) return "the past is read once in a step";
  if (std::string lateness = lateness_of(problem.equations, false); !lateness.empty()) return lateness;
  for (int i = 0; i < std::ssize(stepping.species()); ++i) {
    if (stepping.species()[i].kind == StepKind::absorbing)
      return "'" + problem.equations.species[i].name + "' can reach zero";
  }
  if (Roots(problem.equations, stepping, ranges, problem.study.precision).any())
    return "a root in the noise can reach zero";
  if (calls_on_species(problem.equations.all_expressions(), {Function::sign, Function::floor}))
    return "a formula jumps as a species passes some level";
  if (calls_on_species(noise_coefficients(problem), {Function::abs, Function::min, Function::max}))
    return "the noise has a corner";
  return "";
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

WeakOrder weak_order(const Problem& problem) {
  if (problem.study.scheme().weak_order == 1) return {1};
  Ranges ranges = problem.ranges(problem.equations);
  const std::string roughness =
      roughness_of(problem, {problem.equations, ranges, problem.study.scheme()}, ranges);
  return {roughness.empty() ? problem.study.scheme().weak_order : 1, roughness};
}

bool suits_second_order(const Problem& problem) {
  // Past this, a step of twice the length could pass the limit on its operations.
  constexpr std::size_t most_species = 512;
  if (problem.equations.species.size() > most_species) return false;
  Ranges ranges = problem.ranges(problem.equations);
  const Stepping stepping(problem.equations, ranges, ~SpeciesSet());
  return roughness_of(problem, stepping, ranges).empty() &&
         commutators(iterated_terms(problem.equations, stepping)).size() <= 2 * problem.equations.noises.size();
}

StrongOrder strong_order(const Problem& problem) {
  const StudyData& study = problem.study;
  const std::vector<IteratedTerms> terms = plain_iterated_terms(problem);
  const bool is_additive =
      std::all_of(terms.begin(), terms.end(), [](const IteratedTerms& own) { return own.empty(); });
  if (!study.scheme().has_iterated_integrals && !is_additive)
    return {0.5, "the scheme leaves out Milstein's terms"};
  Ranges ranges = problem.ranges(problem.equations);
  if (study.scheme().takes_logarithms &&
      !flows_of(problem.equations, problem.parameters, ranges, {}, false).noises.empty())
    return {0.5, "the noise of a flow takes Euler's step"};
  if (!study.levy_areas && !noise_commutes(problem)) {
    return {0.5, R"(the noise does not commute; "levy_areas": true restores order 1)"};
  }

  for (const int i : leaves_of(noise_coefficients(problem), Op::species)) {
    if (problem.equations.species[i].is_lag()) return {0.5, "the noise depends on the past"};
  }
  if (const std::string lateness = lateness_of(problem.equations, true); !lateness.empty())
    return {0.5, lateness};
  return {1, study.levy_areas ? "with Levy areas" : "no Levy areas are needed"};
}

}  // namespace brink
