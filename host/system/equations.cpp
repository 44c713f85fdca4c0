#include "host/system/equations.hpp"

#include <fmt/core.h>
#include <algorithm>

namespace brink {

void add_noise(Noise& total, const Noise& more) {
  for (const auto& [j, coefficient] : more) {
    const auto [entry, is_new] = total.try_emplace(j, coefficient);
    if (!is_new) entry->second = entry->second + coefficient;
  }
}

bool Equations::can_cycle_in_phase() const {
  const std::vector<Expr> all = all_expressions();
  const bool is_still =
      std::all_of(species.begin(), species.end(), [](const Species& one) { return one.change.noise.empty(); });
  const auto is_impulse = [](const Event& event) { return event.kind != Event::Kind::jump; };
  return has_lags() || std::any_of(events.begin(), events.end(), is_impulse) ||
         (is_still && species.size() > 1) ||
         std::any_of(all.begin(), all.end(), [](Expr e) { return e->uses(Op::time); });
}

Expr Equations::total_of(const std::vector<int>& members) const {
  std::vector<Expr> values;
  values.reserve(members.size());
  for (const int member : members) values.push_back(value_of(member));
  return graph->sum(values);
}

Expr Equations::threshold_of(const std::vector<int>& members) const {
  std::set<Expr> all;
  for (const int i : members)
    all.insert(species[i].threshold ? graph->number(*species[i].threshold)
                                    : graph->leaf(Op::parameter, threshold_slot));
  Expr least = *all.begin();
  for (const Expr one : all) least = one == least ? one : apply(Function::min, least, one);
  return least;
}

SpeciesSet Equations::signed_species() const {
  SpeciesSet set;
  for (std::size_t i = 0; i < species.size(); ++i) set[i] = species[i].is_signed;
  return set;
}

std::vector<Population> Equations::mortals() const {
  std::vector<Population> all = populations;
  std::erase_if(all, [&](const Population& one) { return !one.is_whole || is_signed(one); });
  return all;
}

bool Equations::has_lags() const {
  return std::any_of(species.begin(), species.end(), [](const Species& one) { return one.is_lag(); });
}

std::set<int> Equations::active_events() const {
  std::set<int> active;
  for (const Species& one : species) {
    for (const auto& entry : one.change.jumps) active.insert(entry.first);
  }
  return active;
}

std::vector<Expr> Equations::all_expressions() const {
  Substitution at_top([&](Expr leaf) { return leaf->op == Op::mark ? marks[leaf->index].highest() : leaf; });
  std::vector<Expr> all;
  for (const Species& one : species) {
    all.push_back(one.change.drift);
    for (const auto& entry : one.change.noise) all.push_back(entry.second);
    for (const auto& entry : one.change.jumps) all.push_back(at_top(entry.second));
    if (one.is_lag()) all.insert(all.end(), {one.memory->source, one.memory->delay});
  }
  for (const int e : active_events()) {
    all.push_back(events[e].timing);
    all.insert(all.end(), events[e].times.begin(), events[e].times.end());
    for (const int m : events[e].marks) {
      all.insert(all.end(), marks[m].numbers.begin(), marks[m].numbers.end());
      all.insert(all.end(), marks[m].weights.begin(), marks[m].weights.end());
    }
  }
  for (const Observable& observable : observables) all.push_back(observable.value);
  return all;
}

Derivative Equations::derivative_along(int noise) const {
  std::map<Expr, Expr> direction;
  for (int i = 0; i < std::ssize(species); ++i) {
    const Noise& coefficients = species[i].change.noise;
    if (coefficients.contains(noise)) direction[value_of(i)] = coefficients.at(noise);
  }
  return Derivative(std::move(direction));
}

Equations Equations::transformed(const std::function<Expr(Expr)>& change) const {
  Equations result = *this;
  for (Event& event : result.events) event.timing = change(event.timing);
  for (Species& one : result.species) {
    one.change.drift = change(one.change.drift);
    for (auto& entry : one.change.noise) entry.second = change(entry.second);
    std::erase_if(one.change.noise, [](const auto& entry) { return entry.second.is(0); });
    for (auto& entry : one.change.jumps) entry.second = change(entry.second);
    std::erase_if(one.change.jumps, [&](const auto& entry) {
      const Event& event = result.events[entry.first];
      return entry.second.is(0) || (event.kind == Event::Kind::jump && event.timing.is(0));
    });
    if (one.memory) one.memory->source = change(one.memory->source);
  }
  for (Observable& observable : result.observables) observable.value = change(observable.value);
  return result;
}

Equations compensated(Equations equations) {
  for (Species& species : equations.species) {
    for (const auto& [e, amount] : species.change.jumps) {
      const Event& event = equations.events[e];
      if (!event.is_compensated) continue;
      if (!is_smooth_in_marks(amount, equations.marks))
        species.place.fail(fmt::format(
            R"(the term in {} has a corner or a step in a continuous mark, so brink cannot find its mean exactly. Put minus the rate times that mean in the drift, and set "compensated": false)",
            event.name));
      species.change.drift = species.change.drift - event.timing * mean_over_marks(amount, equations.marks);
    }
  }
  return equations;
}

// The drift gains (1/2) sum over j of (g_j . grad) g_j.
Equations as_ito(Equations equations) {
  for (int j = 0; j < std::ssize(equations.noises); ++j) {
    Derivative along_noise = equations.derivative_along(j);
    for (Species& species : equations.species) {
      Differential& change = species.change;
      if (change.noise.contains(j)) change.drift = change.drift + 0.5 * along_noise(change.noise.at(j));
    }
  }
  return equations;
}

Equations without_noise(Equations equations) {
  for (Species& species : equations.species) {
    species.change.noise.clear();
    if (species.ito_term)
      species.change.drift = species.change.drift - *std::exchange(species.ito_term, std::nullopt);
  }
  equations.noises.clear();
  return equations;
}

Equations without_zero_terms(const Equations& equations, const Parameters& parameters) {
  return equations.transformed(Substitution([&](Expr leaf) {
    if (leaf->op != Op::parameter) return leaf;
    const Range range = parameters.ranges()[leaf->index];
    return range.low == 0 && range.high == 0 ? leaf->graph->number(0) : leaf;
  }));
}

}  // namespace brink
