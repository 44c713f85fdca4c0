#include "host/structure/flows.hpp"

#include <algorithm>

#include "host/structure/jumps.hpp"
#include "host/structure/stepping.hpp"

namespace brink {
namespace {

SpeciesSet species_in(const std::map<int, Expr>& weights) {
  SpeciesSet members;
  for (const auto& entry : weights) members.set(entry.first);
  return members;
}

std::map<int, Flows::OfNoise> flows_of_noise(const Equations& equations, const Stepping& stepping,
                                             Ranges& ranges) {
  std::map<int, Flows::OfNoise> all;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    for (const auto& [j, coefficient] : equations.species[i].change.noise) {
      Flows::OfNoise& flow = all.try_emplace(j, Flows::OfNoise{coefficient, {}}).first->second;
      flow.shares[i] = coefficient / flow.coefficient;
    }
  }
  std::erase_if(all, [&](const auto& entry) {
    const std::map<int, Expr>& shares = entry.second.shares;
    return !std::ranges::all_of(shares, [](const auto& one) { return one.second->is_constant(); }) ||
           std::ranges::none_of(shares, [&](const auto& one) { return ranges(one.second).high < 0; }) ||
           std::ranges::none_of(shares, [&](const auto& one) {
             return stepping.species()[one.first].kind == StepKind::absorbing;
           });
  });
  return all;
}

bool is_a_count(const Equations& equations, int i, Ranges& ranges) {
  const Species& species = equations.species[i];
  return !species.memory && species.change.drift.is(0) && species.change.noise.empty() &&
         std::ranges::any_of(species.change.jumps, [&](const auto& entry) {
           return !factor_of_jump(equations, {i}, entry.first, ranges);
         });
}

}  // namespace

std::vector<Conservation::Sum> sums_to_keep(Equations equations, const Parameters& parameters) {
  constexpr std::size_t most_species = 256;
  if (equations.species.size() > most_species || equations.species.size() < 2) return {};
  // A lag is in no sum, and nor should the stages of a gamma delay be.
  for (Species& species : equations.species) {
    if (species.memory) species.memory->is_lag = true;
  }
  std::vector<Conservation::Sum> sums = Conservation(equations, parameters).sums();
  std::erase_if(sums, [](const Conservation::Sum& sum) { return sum.size() < 2; });
  return sums;
}

Flows flows_of(const Equations& equations, const Parameters& parameters, Ranges& ranges,
               const SpeciesSet& always_in_logarithms, bool keeps_sums) {
  const Stepping stepping(equations, ranges, ~SpeciesSet());
  Flows flows{flows_of_noise(equations, stepping, ranges)};
  const auto has_invaders = [&](const auto& weights) {
    return (species_in(weights) & always_in_logarithms).any();
  };
  std::erase_if(flows.noises, [&](const auto& entry) { return has_invaders(entry.second.shares); });
  for (const auto& entry : flows.noises) flows.plain |= species_in(entry.second.shares);
  for (int i = 0; i < std::ssize(equations.species); ++i)
    flows.plain[i] = flows.plain[i] || (is_a_count(equations, i, ranges) && !always_in_logarithms[i]);

  for (int i = 0; equations.has_lags() && i < std::ssize(equations.species); ++i)
    flows.delayed_outflows |= delayed_outflows_of(equations, i, ranges) & ~always_in_logarithms;
  flows.plain |= flows.delayed_outflows;

  if (keeps_sums) flows.rescaled = sums_to_keep(equations, parameters);
  std::erase_if(flows.rescaled, has_invaders);
  // A plain step is linear, so it keeps a sum of which every species takes one.
  const SpeciesSet logarithmic = stepping.logarithmic();
  const auto turns_plain = [&](const Conservation::Sum& sum) {
    const SpeciesSet members = species_in(sum);
    if ((members & (flows.plain | ~logarithmic)).none()) return false;
    flows.plain |= members;
    return true;
  };
  while (std::erase_if(flows.rescaled, turns_plain) > 0) {
  }
  return flows;
}

}  // namespace brink
