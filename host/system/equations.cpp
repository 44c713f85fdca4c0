#include "host/system/equations.hpp"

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
  return (is_still && species.size() > 1) ||
         std::any_of(all.begin(), all.end(), [](Expr e) { return e->uses(Op::time); });
}

Expr Equations::total_of(const std::vector<int>& members) const {
  std::vector<Expr> values;
  values.reserve(members.size());
  for (const int member : members) values.push_back(value_of(member));
  return graph->sum(values);
}

SpeciesSet Equations::signed_species() const {
  SpeciesSet set;
  for (std::size_t i = 0; i < species.size(); ++i) set[i] = species[i].is_signed;
  return set;
}

std::vector<Expr> Equations::all_expressions() const {
  std::vector<Expr> all;
  for (const Species& one : species) {
    all.push_back(one.change.drift);
    for (const auto& entry : one.change.noise) all.push_back(entry.second);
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
  for (Species& one : result.species) {
    one.change.drift = change(one.change.drift);
    for (auto& entry : one.change.noise) entry.second = change(entry.second);
    std::erase_if(one.change.noise, [](const auto& entry) { return entry.second.is(0); });
  }
  for (Observable& observable : result.observables) observable.value = change(observable.value);
  return result;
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
  for (Species& species : equations.species) species.change.noise.clear();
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
