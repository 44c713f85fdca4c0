#include "host/scales/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/structure/stepping.hpp"

namespace brink {
namespace {

// By species: how many times slower it is than the fastest rate, at the sampled point where that is least.
std::vector<double> slowness_of(const Problem& problem, const LongRun& system) {
  constexpr int points = 9;
  const Pilot pilot(problem, system);
  std::vector<double> slowness(system.equations.species.size(), INFINITY);
  for (const Point& point : pilot.sample(points)) {
    const Scales scales = pilot.at(point);
    for (int i = 0; i < std::ssize(slowness); ++i)
      slowness[i] = std::min(slowness[i], scales.rate / scales.species[i].rate);
  }
  for (int i = 0; i < std::ssize(slowness); ++i) {
    const Differential& change = system.equations.species[i].change;
    const Expr variance = variance_of(change);
    const bool is_forced = change.drift->uses(Op::time) || variance->uses(Op::time) ||
                           problem.parameters.any_switches({change.drift, variance});
    if (is_forced || system.invaders[i] || !change.jumps.empty() || system.equations.species[i].is_lag())
      slowness[i] = 1;
  }
  return slowness;
}

// A start can sit on an unstable equilibrium, or a symmetry, that no noise takes it off. Each species is nudged
// by its own amount, and downwards, since it may start on an upper bound.
LongRun nudged(LongRun system) {
  constexpr double nudge = 1e-3;
  for (int i = 0; i < std::ssize(system.equations.species); ++i) {
    Species& species = system.equations.species[i];
    if (!system.invaders[i] && !species.memory && !species.change.drift.is(0))
      species.initial = (1 - nudge * std::fmod((i + 1) * std::numbers::phi, 1.0)) * species.initial;
  }
  return system;
}

LongRun with_slow_species_hurried(const Problem& problem, LongRun system, double& pace) {
  constexpr double least_gain = 32;
  constexpr double most_gain = 0x1p30;
  const std::vector<double> own = slowness_of(problem, system);
  SpeciesSet slow;
  double gain = INFINITY;
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (own[i] < least_gain) continue;
    const SpeciesSet behind = species_behind(system.equations, SpeciesSet().set(i));
    double slowness = own[i];
    for (std::size_t j = 0; j < own.size(); ++j) slowness = behind[j] ? std::min(slowness, own[j]) : slowness;
    slow[i] = slowness >= least_gain;
    if (slow[i]) gain = std::min(gain, slowness);
  }
  if (gain > most_gain) return system;
  pace = std::exp2(std::floor(std::log2(gain)));
  system.equations = hurried(system.equations, slow);
  return system;
}

}  // namespace

Forecast::Forecast(const Problem& problem, const LongRun& system)
    : system_(with_slow_species_hurried(problem, nudged(system), pace_)), pilot_(problem, system_, pace_) {}

const Scales& Forecast::at(const Point& point) {
  const auto found = known_.find(point);
  return found != known_.end() ? found->second : known_[point] = pilot_.at(point, Pilot::Opening::skipped);
}

void Forecast::forget() {
  constexpr std::size_t most_points = 40000;
  if (known_.size() > most_points) known_.clear();
}

}  // namespace brink
