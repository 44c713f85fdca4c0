#include "host/problem/long_run.hpp"

#include <algorithm>
#include <utility>

namespace brink {

namespace {

SpeciesSet species_read_by(const Equations& equations, const Jumps& jumps) {
  SpeciesSet read;
  for (const auto& [e, amount] : jumps) read |= amount->species | equations.events[e].timing->species;
  return read;
}

}  // namespace

SpeciesSet species_behind(const Equations& equations, SpeciesSet species) {
  SpeciesSet visited;
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (std::size_t i = 0; i < equations.species.size(); ++i) {
      if (!species[i] || visited[i]) continue;
      visited[i] = has_grown = true;
      species |= equations.species[i].change.drift->species;
      for (const auto& entry : equations.species[i].change.noise) species |= entry.second->species;
      species |= species_read_by(equations, equations.species[i].change.jumps);
      if (equations.species[i].memory) species |= equations.species[i].memory->source->species;
    }
  }
  return species;
}

LongRun pruned(const LongRun& whole) {
  const Equations& all = whole.equations;
  const SpeciesSet needed = species_behind(all, whole.value->species | species_read_by(all, whole.jumps));
  std::map<int, int> new_index;
  for (int i = 0; i < std::ssize(all.species); ++i) {
    if (needed[i]) new_index.emplace(i, new_index.size());
  }
  Substitution renumbered([&](Expr leaf) {
    if (leaf->op != Op::species) return leaf;
    return needed[leaf->index] ? all.value_of(new_index.at(leaf->index)) : all.species[leaf->index].initial;
  });

  LongRun result{{all.graph}, {}, renumbered(whole.value), renumbered(whole.variance)};
  const auto renumbered_jumps = [&](Jumps jumps) {
    for (auto& entry : jumps) entry.second = renumbered(entry.second);
    return jumps;
  };
  result.jumps = renumbered_jumps(whole.jumps);
  Equations& equations = result.equations;
  equations.marks = all.marks;
  equations.events = all.events;
  for (Event& event : equations.events) event.timing = renumbered(event.timing);
  std::map<int, int> noises;
  for (const auto& [old, index] : new_index) {
    result.invaders[index] = whole.invaders[old];
    result.origins.push_back(old);
    Species species = all.species[old];
    species.change = {renumbered(species.change.drift), {}, renumbered_jumps(species.change.jumps)};
    if (species.memory) species.memory->source = renumbered(species.memory->source);
    for (const auto& [j, coefficient] : all.species[old].change.noise) {
      if (noises.try_emplace(j, noises.size()).second) equations.noises.push_back(all.noises[j]);
      species.change.noise[noises[j]] = renumbered(coefficient);
    }
    equations.species.push_back(std::move(species));
  }
  for (const Population& population : all.populations) {
    Population residents{population.name, {}};
    for (const int old : population.members) {
      if (!whole.invaders[old] && needed[old]) residents.members.push_back(new_index.at(old));
    }
    if (population.is_whole && !residents.members.empty())
      equations.populations.push_back(std::move(residents));
  }
  return result;
}

Equations hurried(Equations equations, const SpeciesSet& slow) {
  const Expr pace = equations.graph->leaf(Op::parameter, pace_slot);
  for (std::size_t i = 0; i < equations.species.size(); ++i) {
    if (!slow[i]) continue;
    Differential& change = equations.species[i].change;
    std::vector<Expr> terms = terms_of(change.drift);
    for (Expr& term : terms) term = pace * term;
    change.drift = equations.graph->sum(terms);
    for (auto& entry : change.noise) entry.second = pow(pace, 0.5) * entry.second;
  }
  return equations;
}

Expr pace_in_time(Graph& graph, double pace) {
  const Expr time_left = graph.leaf(Op::parameter, warm_up_slot) - graph.leaf(Op::time);
  return apply(Function::max, graph.number(1), pace * apply(Function::sign, time_left));
}

Expr fixed_part_of(const Problem& problem, Expr value) {
  const auto is_fixed = [&](Expr e) { return e->is_constant() && !problem.parameters.any_switches({e}); };
  std::vector<Expr> fixed;
  for (const Expr term : terms_of(value)) {
    const auto [factor, rest] = constant_and_varying(term);
    if (is_fixed(term)) {
      fixed.push_back(term);
    } else if (rest->op == Op::sum && is_fixed(factor)) {
      fixed.push_back(factor * fixed_part_of(problem, rest));
    }
  }
  return value->graph->sum(fixed);
}

Expr varying_part_of(const Problem& problem, Expr value) {
  if (fixed_part_of(problem, value).is(0)) return value;
  std::vector<Expr> varying;
  for (const Expr term : terms_of(value)) {
    const auto [factor, rest] = constant_and_varying(term);
    const Expr fixed = fixed_part_of(problem, term);
    if (fixed != term) varying.push_back(fixed.is(0) ? term : factor * varying_part_of(problem, rest));
  }
  return value->graph->sum(varying);
}

}  // namespace brink
