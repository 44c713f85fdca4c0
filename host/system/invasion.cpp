#include "host/system/invasion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/system/rarity.hpp"
#include "host/system/stepping.hpp"

namespace brink {
namespace {

Equations in_the_rare_limit(const Problem& problem, const SpeciesSet& invaders, Ranges& ranges) {
  const Place& place = problem.study.invaders[0].place;
  Rarity rarity(invaders, ranges, Rarity::Cancellation::followed);
  Equations limit = problem.equations;
  limit.observables.clear();
  for (std::size_t i = 0; i < limit.species.size(); ++i) {
    Species& species = limit.species[i];
    const double order = invaders[i] ? 1 : 0;
    const auto take_limit = [&](Expr& coefficient, const char* why_not_rare) {
      if (rarity.has_order(coefficient, order)) {
        coefficient = rarity.limit(coefficient, order);
      } else if (invaders[i]) {
        place.fail(fmt::format("'{}' cannot be rare: {}", species.name, why_not_rare));
      } else {
        place.fail(
            fmt::format("the equation of '{0}' has no limit when the invaders are rare, as with a ratio to "
                        "them; if '{0}' vanishes with them, add it to 'invaders'",
                        species.name));
      }
    };
    take_limit(
        species.change.drift,
        "its drift has a term that does not shrink with the invaders, such as immigration, inflow from a "
        "resident or a fixed catch. Add the source of inflow to 'invaders', or ask for a boundary with 'risk' "
        "instead");
    for (auto& entry : species.change.noise) {
      take_limit(entry.second,
                 "its noise does not shrink in proportion to it, so it can reach zero and has no "
                 "invasion rate. Ask for a boundary with 'risk' instead");
    }
    // Only their proportions matter, and none may start absent.
    if (invaders[i]) species.initial = species.initial + (1 + -apply(Function::sign, species.initial));
  }
  return limit.transformed([](Expr e) { return e; });
}

std::vector<int> species_behind(const Equations& equations, Expr growth) {
  SpeciesSet needed = growth->species;
  for (SpeciesSet before; before != needed;) {
    before = needed;
    for (std::size_t i = 0; i < equations.species.size(); ++i) {
      if (!before[i]) continue;
      needed |= equations.species[i].change.drift->species;
      for (const auto& entry : equations.species[i].change.noise) needed |= entry.second->species;
    }
  }
  std::vector<int> kept;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    if (needed[i]) kept.push_back(i);
  }
  return kept;
}

// Leaves out the species and the Brownian motions that the growth does not depend on.
Invasion pruned(const Equations& all, const SpeciesSet& invaders, const Differential& growth) {
  const std::vector<int> kept = species_behind(all, growth.drift);
  const auto new_index = [&](int old) {
    return static_cast<int>(std::find(kept.begin(), kept.end(), old) - kept.begin());
  };
  Substitution renumbered(
      [&](Expr leaf) { return leaf->op == Op::species ? all.value_of(new_index(leaf->index)) : leaf; });
  Invasion invasion{{all.graph}, {}, renumbered(growth.drift), renumbered(variance_of(growth))};
  Equations& equations = invasion.equations;

  std::map<int, int> noises;
  for (const int old : kept) {
    invasion.invaders[equations.species.size()] = invaders[old];
    Species species = all.species[old];
    species.change = {renumbered(species.change.drift)};
    for (const auto& [j, coefficient] : all.species[old].change.noise) {
      if (noises.try_emplace(j, noises.size()).second) equations.noises.push_back(all.noises[j]);
      species.change.noise[noises[j]] = renumbered(coefficient);
    }
    equations.species.push_back(std::move(species));
  }
  for (const Population& population : all.populations) {
    Population residents{population.name, {}};
    for (const int old : population.members) {
      if (!invaders[old] && new_index(old) < std::ssize(kept)) residents.members.push_back(new_index(old));
    }
    if (population.is_whole && !residents.members.empty())
      equations.populations.push_back(std::move(residents));
  }
  return invasion;
}

void refuse_if_rate_cannot_exist(const Problem& problem, const Invasion& invasion) {
  const Place& place = problem.study.invaders[0].place;
  Ranges ranges = problem.ranges(invasion.equations);
  const Stepping stepping(invasion.equations, ranges, Scheme::log_milstein);
  if ((invasion.invaders & ~stepping.logarithmic()).any()) {
    place.fail(
        "while they are rare, one invader could still drive another to zero; list only those that feed each "
        "other");
  }
  const Grid& grid = problem.parameters.grid();
  const std::vector<double> slots = problem.parameters.at(grid.point(grid.size() / 2)).slots[0];
  const std::vector<double> state(invasion.equations.species.size(), 1.0);
  if (std::isinf(Evaluator({invasion.growth})({.parameters = slots, .species = state})[0])) {
    place.fail(
        "the invaders' growth per head is infinite when they are rare, as under Gompertz growth, so they have "
        "no invasion rate; ask for a boundary with 'risk' instead");
  }
}

}  // namespace

std::vector<int> invaders_of(const Problem& problem) {
  std::set<int> members;
  for (const Mention& name : problem.study.invaders) {
    const Population& population = problem.population(name);
    if (problem.equations.is_signed(population)) {
      name.place.fail(fmt::format("'{}' is signed, so it is no population and cannot be rare", name.name));
    }
    members.insert(population.members.begin(), population.members.end());
  }
  return {members.begin(), members.end()};
}

Invasion invasion_of(const Problem& problem) {
  const std::vector<int> members = invaders_of(problem);
  SpeciesSet invaders;
  for (const int member : members) invaders.set(member);
  Ranges ranges = problem.ranges(problem.equations);
  const Equations limit = in_the_rare_limit(problem, invaders, ranges);
  Invasion invasion = pruned(limit, invaders, log_growth(limit, members, ranges));
  refuse_if_rate_cannot_exist(problem, invasion);
  return invasion;
}

}  // namespace brink
