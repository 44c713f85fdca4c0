#include "host/web/web.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <numbers>
#include <set>

#include "host/problem/invasion.hpp"
#include "host/structure/conservation.hpp"
#include "host/structure/rarity.hpp"
#include "host/structure/stepping.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

Equations with_traces(Equations equations) {
  constexpr double trace = 1e-6;
  std::vector<Expr> starts;
  for (const Species& species : equations.species) {
    if (!species.is_signed && !species.memory) starts.push_back(species.initial);
  }
  const Expr total = equations.graph->sum(starts);
  const auto unless_empty = [](Expr e, Expr otherwise) {
    return e + otherwise * (1 + -apply(Function::sign, e));
  };
  const Expr least = trace * unless_empty(total, equations.graph->number(1));
  for (Species& species : equations.species) {
    if (!species.is_signed && !species.memory) species.initial = unless_empty(species.initial, least);
  }
  return equations;
}

// A rate that follows its own law, as in d ln b = theta (ln mean - ln b) dt + sigma dB, is no species. It is
// typed as a logarithm, reads nothing else, is read by others, and always comes back from near zero.
bool is_a_driver(const Problem& problem, const Population& population) {
  const Equations& equations = problem.equations;
  const int i = population.members[0];
  SpeciesSet own;
  for (const int member : population.members) own.set(member);
  if (!equations.species[i].is_typed_as_logarithm || (species_behind(equations, own) & ~own).any() ||
      (species_behind(equations, ~own) & own).none())
    return false;
  try {
    Equations alone = equations;
    for (std::size_t j = 0; j < equations.species.size(); ++j) {
      if (!own[j]) alone.species[j].change = {equations.graph->number(0)};
    }
    invasion_of(problem, alone, population.members, {}, equations.species[i].place);
  } catch (const InputError& error) {
    return dynamic_cast<const UnboundedGrowth*>(&error) != nullptr;
  }
  return false;
}

std::vector<Population> without_drivers(const Problem& problem) {
  std::vector<Population> all = problem.equations.mortals();
  std::erase_if(all, [&](const Population& one) { return is_a_driver(problem, one); });
  return all.empty() ? problem.equations.mortals() : all;
}

std::vector<Expr> coefficients_of(const Species& species) {
  if (species.memory) return {species.memory->source};
  std::vector<Expr> all = {species.change.drift};
  for (const auto& entry : species.change.noise) all.push_back(entry.second);
  for (const auto& entry : species.change.jumps) all.push_back(entry.second);
  return all;
}

}  // namespace

std::vector<Community> members_of(Community community) {
  std::vector<Community> members;
  for (; community != 0; community &= community - 1) members.push_back(community & -community);
  return members;
}

Web::Web(const Problem& problem)
    : problem_(problem),
      equations_(with_traces(problem.equations)),
      ranges_(problem.ranges(equations_)),
      populations_(without_drivers(problem)) {
  if (populations_.empty() || populations_.size() > limits::species_in_outcomes)
    problem.study.model.place.fail(
        fmt::format("outcomes need from 1 to {} species that are not signed, and the model has {}",
                    limits::species_in_outcomes, populations_.size()));
  Equations positive = equations_;
  for (const int i : species_of(everyone()))
    positive.species[i].is_taken_as_positive = delayed_outflows_of(equations_, i, ranges_).any();
  const Stepping stepping(positive, ranges_, ~SpeciesSet());
  for (const int i : species_of(everyone())) {
    const Species& species = equations_.species[i];
    const Expr x = equations_.value_of(i);
    const Expr inflow =
        Substitution([&](Expr leaf) { return leaf == x ? x->graph->number(0) : leaf; })(species.change.drift);
    const bool always_returns = ranges_(inflow).low > 0;
    if (!stepping.logarithmic()[i] && !always_returns)
      species.place.fail(fmt::format(
          "'{}' can reach zero in a finite time, since some noise or loss does not shrink in proportion to it, "
          "so no invasion rate decides its fate. brink sweep gives its risk and lifetime, and a boundary with "
          "'risk' their limits. If it only keeps a count, as of juveniles that mature after a delay, list it "
          "under 'signed'",
          species.name));
    can_be_fed_[i] =
        always_returns || stepping.species()[i].kind == StepKind::with_inflow || !species.change.jumps.empty();
  }
  for (const Conservation::Sum& weights : Conservation(problem.equations, problem.parameters).sums()) {
    SpeciesSet sum;
    for (const auto& entry : weights) sum.set(entry.first);
    if ((sum & equations_.signed_species()).none()) sums_.push_back(community_of(sum));
  }
}

std::vector<int> Web::species_of(Community community) const {
  std::vector<int> all;
  for (const Community one : members_of(community)) {
    const std::vector<int>& members = populations_[std::countr_zero(one)].members;
    all.insert(all.end(), members.begin(), members.end());
  }
  return all;
}

std::string Web::name_of(Community community) const {
  std::vector<std::string> names;
  for (const Community one : members_of(community)) names.push_back(populations_[std::countr_zero(one)].name);
  return names.empty() ? "none" : join(names, "+");
}

SpeciesSet Web::rare_with(Community community) {
  SpeciesSet rare;
  for (const int i : species_of(community)) rare.set(i);
  return with_their_memories(equations_, rare, ranges_);
}

// A memory stands for what it remembers.
Community Web::community_of(const SpeciesSet& species) const {
  SpeciesSet meant = species;
  for (std::size_t i = equations_.species.size(); i-- > 0;) {
    if (meant[i] && equations_.species[i].memory) meant |= equations_.species[i].memory->source->species;
  }
  Community community = 0;
  for (const Community one : members_of(everyone())) {
    if (std::ranges::any_of(species_of(one), [&](int i) { return meant[i]; })) community |= one;
  }
  return community;
}

Community Web::forced_by(Community present) {
  const Community missing = everyone() & ~present;
  Rarity rarity(rare_with(missing), ranges_, Rarity::Cancellation::followed);
  Community forced = 0;
  for (const Community one : members_of(missing)) {
    std::vector<Expr> inflows;
    for (const int i : species_of(one)) {
      for (const Expr e : can_be_fed_[i] ? coefficients_of(equations_.species[i]) : std::vector<Expr>()) {
        if (!rarity.has_order(e, 1e-6)) inflows.push_back(apply(Function::abs, rarity.limit(e, 0)));
      }
    }
    if (inflows.empty()) continue;
    const Expr inflow = equations_.graph->sum(inflows);
    if (!inflow->uses(Op::mark)) inflows_.try_emplace(inflow, one, Evaluator({inflow}));
    forced |= one;
  }
  // A ratio to a missing species has no limit, as in y (r - y/x).
  for (const int i : species_of(forced == 0 ? present : 0)) {
    for (const Expr e : coefficients_of(equations_.species[i])) {
      if (!rarity.has_order(e, 0)) forced |= community_of(e->species) & missing;
    }
  }
  return forced;
}

Community Web::closure(Community community) {
  if (const auto known = closures_.find(community); known != closures_.end()) return known->second;
  const Community forced = forced_by(community);
  return closures_[community] = forced == 0 ? community : closure(community | forced);
}

std::vector<Community> Web::roots() {
  std::set<Community> all = {closure(0)};
  for (const Community sum : sums_) {
    for (const Community root : std::exchange(all, {})) {
      if ((root & sum) != 0) all.insert(root);
      for (const Community one : members_of((root & sum) == 0 ? sum : 0)) all.insert(closure(root | one));
    }
  }
  return {all.begin(), all.end()};
}

// While they are rare, their equations are linear unless they hold ratios of them.
std::vector<Community> Web::tangles_among(Community rare, Community absent) {
  const SpeciesSet gone = rare_with(absent);
  const SpeciesSet scarce = rare_with(rare | absent) & ~gone;
  Rarity without(gone, ranges_, Rarity::Cancellation::followed);
  Rarity rarity(scarce, ranges_, Rarity::Cancellation::followed);
  std::vector<Community> tangles;
  for (std::size_t i = 0; i < equations_.species.size(); ++i) {
    for (const Expr e : scarce[i] ? coefficients_of(equations_.species[i]) : std::vector<Expr>()) {
      const Expr limit = rarity.limit(without.limit(e, 0), 1);
      SpeciesSet in_ratios;
      for (const int j : leaves_of({limit}, Op::species)) {
        if (scarce[j]) in_ratios |= partial_derivative(limit, equations_.value_of(j))->species & scarce;
      }
      if (in_ratios.any()) tangles.push_back(community_of(in_ratios.set(i)) & rare);
    }
  }
  return tangles;
}

const std::vector<Web::Group>& Web::groups(Community community, Community face) {
  const auto [entry, is_new] = groups_.try_emplace({community, face});
  std::vector<Group>& all = entry->second;
  if (!is_new) return all;
  for (Community left = face & ~community; left != 0; left &= ~all.back().members) {
    const Community first = left & -left;
    all.push_back({0});
    for (const Community other : members_of(closure(community | first) & left)) {
      if (contains(closure(community | other), first)) all.back().members |= other;
    }
  }
  if (all.size() < 2) return all;
  for (const Community tangle : tangles_among(face & ~community, everyone() & ~face)) {
    const auto touched = std::stable_partition(all.begin(), all.end(),
                                               [&](const Group& one) { return (one.members & tangle) == 0; });
    if (all.end() - touched < 2) continue;
    Group joint{0};
    for (auto one = touched; one != all.end(); ++one) {
      joint.members |= one->members;
      joint.tangled.insert(joint.tangled.end(), one->tangled.begin(), one->tangled.end());
      if (one->tangled.empty()) joint.tangled.push_back(one->members);
    }
    all.erase(touched, all.end());
    all.push_back(joint);
  }
  return all;
}

// An inflow may be nil for part of the year, or below some level.
Community Web::unfed_at(const Point& point) const {
  constexpr int trials = 25;
  const PointValues values = inflows_.empty() ? PointValues() : problem_.parameters.at(point);
  for (const auto& [inflow, entry] : inflows_) {
    bool flows = false;
    for (int k = 0; k < trials && !flows; ++k) {
      const std::vector<double> state(equations_.species.size(), std::pow(10, k % 5 * 3 - 6));
      for (const std::vector<double>& slots : values.slots)
        flows = flows || entry.second({.parameters = slots,
                                       .species = state,
                                       .time = std::pow(std::numbers::phi, k - 8)})[0] != 0;
    }
    if (!flows) return entry.first;
  }
  return 0;
}

}  // namespace brink
