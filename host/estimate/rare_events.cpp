#include "host/estimate/rare_events.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/problem/long_run.hpp"

namespace brink {
namespace {

constexpr double enough_times = 30;

// These species, and all that they move.
SpeciesSet species_reached_from(const Equations& equations, const SpeciesSet& struck) {
  constexpr std::size_t most_species_traced = 256;
  if (equations.species.size() > most_species_traced) return ~SpeciesSet();
  SpeciesSet reached;
  for (std::size_t i = 0; i < equations.species.size(); ++i)
    reached[i] = (species_behind(equations, SpeciesSet().set(i)) & struck).any();
  return reached;
}

}  // namespace

RareEvents::RareEvents(const Problem& problem, PathMeasures& measures)
    : problem_(problem), switches_(problem.parameters.any_switches(problem.equations.all_expressions())) {
  const Equations& equations = problem.equations;
  const std::set<int> active = equations.active_events();
  for (const JumpProcess& process : problem.study.model.jumps) {
    std::vector<Expr> rates;
    SpeciesSet struck;
    for (const int e : active) {
      if (equations.events[e].process != process.name) continue;
      rates.push_back(equations.events[e].timing);
      for (std::size_t i = 0; i < equations.species.size(); ++i)
        struck[i] = struck[i] || equations.species[i].change.jumps.contains(e);
    }
    if (rates.empty()) continue;
    const Expr rate = equations.graph->sum(rates);
    const bool is_fixed = rate->is_constant() && !problem.parameters.any_switches({rate});
    processes_.push_back({process.name, is_fixed ? Evaluator({rate}) : Evaluator(),
                          is_fixed ? -1 : measures.add_average({rate}),
                          species_reached_from(equations, struck)});
  }
}

// From a given first regime, the chance of the likeliest way to each stands in for its visits.
std::vector<double> RareEvents::visits_to_regimes(const Generator& generator) const {
  const double end = problem_.study.time.end;
  const std::optional<int> start = problem_.study.model.switching.value().start;
  std::vector<double> visits =
      start ? std::vector<double>(generator.regimes) : generator.stationary_law().value();
  if (!start) {
    for (int k = 0; k < generator.regimes; ++k) visits[k] *= 1 + end * generator.leaving_rate(k);
    return visits;
  }
  visits[*start - 1] = 1;
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (int from = 0; from < generator.regimes; ++from) {
      for (int to = 0; to < generator.regimes; ++to) {
        const double chance = visits[from] * std::min(1.0, generator(from, to) * end);
        has_grown = has_grown || chance > visits[to];
        visits[to] = std::max(visits[to], chance);
      }
    }
  }
  return visits;
}

std::vector<RareEvents::Unseen> RareEvents::unseen_at(const Point& point,
                                                      std::span<const kernel::Tally> totals) const {
  if (processes_.empty() && !switches_) return {};
  constexpr double rare = 0.1;  // what strikes more of the paths is no surprise, however few they are
  const double paths = PathMeasures::sound_paths(totals);
  std::vector<Unseen> all;
  const auto consider = [&](const std::string& name, double on_a_path, const SpeciesSet& reaches) {
    if (on_a_path > 0 && on_a_path < rare && on_a_path * paths < enough_times)
      all.push_back({name, on_a_path * paths, std::sqrt(on_a_path / paths), enough_times / on_a_path, reaches});
  };
  const PointValues values = problem_.parameters.at(point);
  for (const auto& [name, rate, tally, reaches] : processes_) {
    const double mean_rate = tally < 0 ? rate({.parameters = values.slots[0]})[0] : totals[tally].mean_a;
    consider("a jump of " + name, mean_rate * problem_.study.time.end, reaches);
  }
  const std::vector<double> visits = switches_ ? visits_to_regimes(values.generator) : std::vector<double>();
  for (std::size_t k = 0; k < visits.size(); ++k)
    consider(fmt::format("regime {}", k + 1), visits[k], ~SpeciesSet());
  return all;
}

Check RareEvents::Unseen::check(double paths, const std::string& at) const {
  return Check::failed(
      Check::Kind::sample,
      fmt::format(
          "{} is expected only {:.2g} times among {:.0f} paths{}. The errors of the means allow for it to "
          "wipe a path out, but not for a large gain; {:.2g} paths would show what it does",
          name, expected, paths, at, least_paths));
}

}  // namespace brink
