#include "host/structure/stepping.hpp"

#include <algorithm>

#include "host/structure/jumps.hpp"
#include "host/structure/per_capita.hpp"
#include "host/structure/rarity.hpp"

namespace brink {
namespace {

SpeciesStep classify(const Species& species, Expr x, Ranges& ranges, bool take_logarithms) {
  if (species.is_signed) return {StepKind::unbounded, species.change};
  Rarity rarity(x->species, ranges, Rarity::Cancellation::ignored);
  const Noise& noise = species.change.noise;
  DriftParts drift = split_drift(species.change.drift, x, ranges);
  if (species.is_taken_as_positive) {
    std::erase_if(drift.others, [&](Expr term) {
      if (ranges(term).low >= 0) return false;
      drift.growth = drift.growth + term / x;
      return true;
    });
  }
  const bool stays_positive =
      std::all_of(noise.begin(), noise.end(),
                  [&](const auto& entry) { return rarity.has_order(entry.second, 1); }) &&
      std::all_of(drift.others.begin(), drift.others.end(), [&](Expr term) { return ranges(term).low >= 0; });
  if (!stays_positive) return {StepKind::absorbing, species.change};
  if (!take_logarithms) return {StepKind::positive, species.change};

  SpeciesStep step{drift.others.empty() ? StepKind::logarithm : StepKind::with_inflow, {drift.growth}};
  for (const auto& [j, coefficient] : noise) step.change.noise[j] = per_capita(coefficient, x, ranges);
  if (step.kind == StepKind::logarithm) {
    step.change.drift = drift.growth - 0.5 * variance_of(step.change);
    return step;
  }
  for (const Expr term : drift.others) step.inflows.push_back(term / x);
  return step;
}

// The part of each constant loss that is exchange: as much as the species receives from, or passes on to,
// another at constant rates. The rest is death, which the step takes exactly.
void find_outflows(const Equations& equations, Ranges& ranges, std::vector<SpeciesStep>& steps) {
  Graph& graph = *equations.graph;
  std::vector<std::vector<Expr>> received(steps.size());
  std::vector<std::vector<Expr>> passed_on(steps.size());
  for (int i = 0; i < std::ssize(steps); ++i) {
    for (const Expr inflow : steps[i].inflows) {
      const std::vector<int> sources = leaves_of({inflow * equations.value_of(i)}, Op::species);
      if (sources.size() != 1 || equations.species[sources[0]].is_lag()) continue;
      const Expr rate = inflow * equations.value_of(i) / equations.value_of(sources[0]);
      if (!rate->is_constant()) continue;
      received[i].push_back(rate);
      passed_on[sources[0]].push_back(rate);
    }
  }
  for (std::size_t i = 0; i < steps.size(); ++i) {
    std::vector<Expr> losses = terms_of(steps[i].change.drift);
    std::erase_if(losses, [&](Expr term) { return !term->is_constant() || ranges(term).high > 0; });
    steps[i].outflow = apply(Function::min, -graph.sum(losses),
                             apply(Function::max, graph.sum(received[i]), graph.sum(passed_on[i])));
  }
}

}  // namespace

Stepping::Stepping(const Equations& equations, Ranges& ranges, const SpeciesSet& in_logarithms) {
  SpeciesSet logarithms;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    const Species& species = equations.species[i];
    const bool may_take_logarithms =
        in_logarithms[i] && (!species.is_lag() || (species.memory->source->species & logarithms).any());
    species_.push_back(classify(species, equations.value_of(i), ranges, may_take_logarithms));
    logarithms[i] = is_in_logarithms(species_.back().kind);
  }
  find_outflows(equations, ranges, species_);
}

SpeciesSet Stepping::logarithmic() const {
  SpeciesSet set;
  for (std::size_t i = 0; i < species_.size(); ++i) set[i] = is_in_logarithms(species_[i].kind);
  return set;
}

bool Stepping::all_in_logarithms(const std::vector<int>& members) const {
  return std::all_of(members.begin(), members.end(), [&](int i) { return is_in_logarithms(species_[i].kind); });
}

SpeciesSet delayed_outflows_of(const Equations& equations, int species, Ranges& ranges) {
  SpeciesSet memories;
  for (std::size_t i = 0; i < equations.species.size(); ++i)
    memories[i] = equations.species[i].memory.has_value();
  if (memories.none() || equations.species[species].is_signed) return {};
  SpeciesSet read;
  for (const Expr term :
       split_drift(equations.species[species].change.drift, equations.value_of(species), ranges).others) {
    if (ranges(term).low >= 0) continue;
    if ((term->species & memories).none()) return {};
    read |= term->species & memories;
  }
  return read;
}

Expr variance_of(const Differential& change) {
  std::vector<Expr> squares;
  for (const auto& entry : change.noise) squares.push_back(pow(entry.second, 2));
  return change.drift->graph->sum(squares);
}

Expr spread_of(const Differential& change) {
  if (change.noise.empty()) return change.drift->graph->number(0);
  const Expr shared = constant_and_varying(change.noise.begin()->second).second;
  Differential constants = change;
  for (auto& entry : constants.noise) {
    entry.second = entry.second / shared;
    if (!entry.second->is_constant()) return pow(variance_of(change), 0.5);
  }
  return pow(variance_of(constants), 0.5) * apply(Function::abs, shared);
}

Differential log_growth(const Equations& equations, const std::vector<int>& members, Ranges& ranges) {
  Graph& graph = *equations.graph;
  const Expr total = equations.total_of(members);
  std::vector<Expr> drift;
  std::map<int, std::vector<Expr>> noise;
  for (const int member : members) {
    const Expr x = equations.value_of(member);
    const Differential& change = equations.species[member].change;
    const DriftParts parts = split_drift(change.drift, x, ranges);
    drift.push_back(x / total * parts.growth);
    for (const Expr term : parts.others) {
      // A supply that a parameter can turn off must stay zero per head, however few heads are left.
      constexpr double within_a_float = 1e30;
      const auto [supply, rest] = constant_and_varying(term);
      const bool can_stop = (term->species & total->species).none() && ranges(supply).low <= 0;
      drift.push_back(can_stop ? supply * apply(Function::min, rest / total, graph.number(within_a_float))
                               : term / total);
    }
    for (const auto& [j, coefficient] : change.noise)
      noise[j].push_back(x / total * per_capita(coefficient, x, ranges));
  }
  Differential growth{graph.sum(drift)};
  for (const auto& [j, terms] : noise) growth.noise[j] = graph.sum(terms);
  growth.drift = growth.drift - 0.5 * variance_of(growth);
  growth.jumps = jumps_of_logarithm(equations, members, ranges);
  return growth;
}

}  // namespace brink
