#include "host/system/iterated.hpp"

#include <algorithm>
#include <set>

namespace brink {

std::vector<IteratedTerms> iterated_terms(const Equations& equations, const Stepping& stepping) {
  const std::vector<SpeciesStep>& steps = stepping.species();
  // With x as an explicit factor of its noise, x d/dx cancels symbolically.
  std::map<int, std::map<Expr, Expr>> directions;
  for (int i = 0; i < std::ssize(steps); ++i) {
    const Expr x = equations.value_of(i);
    for (const auto& [j, coefficient] : steps[i].change.noise)
      directions[j][x] = is_in_logarithms(steps[i].kind) ? x * coefficient : coefficient;
  }
  std::map<int, Derivative> along;
  for (auto& [j, direction] : directions) along.emplace(j, std::move(direction));

  std::vector<IteratedTerms> all(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    for (const auto& [k, coefficient] : steps[i].change.noise) {
      std::set<int> felt;
      for (const int other : leaves_of({coefficient}, Op::species)) {
        for (const auto& entry : steps[other].change.noise) felt.insert(entry.first);
      }
      for (const int j : felt) {
        if (const Expr response = along.at(j)(coefficient); !response.is(0)) all[i][{j, k}] = response;
      }
    }
  }
  return all;
}

Commutators commutators(const std::vector<IteratedTerms>& iterated) {
  Commutators all;
  for (int i = 0; i < std::ssize(iterated); ++i) {
    std::map<std::pair<int, int>, std::vector<Expr>> terms;
    for (const auto& [pair, coefficient] : iterated[i]) {
      const auto [j, k] = pair;
      if (j != k) terms[std::minmax(j, k)].push_back(j < k ? coefficient : -coefficient);
    }
    for (const auto& [pair, parts] : terms) {
      if (const Expr difference = parts[0]->graph->sum(parts); !difference.is(0))
        all[pair].emplace_back(i, difference);
    }
  }
  return all;
}

}  // namespace brink
