#include "host/structure/iterated.hpp"

#include <algorithm>
#include <set>

namespace brink {

namespace {

// L_j: the derivative along each Brownian motion.
class AlongNoise {
 public:
  AlongNoise(const Equations& equations, const Stepping& stepping) : steps_(stepping.species()) {
    // With x as an explicit factor of its noise, x d/dx cancels symbolically.
    std::map<int, std::map<Expr, Expr>> directions;
    for (int i = 0; i < std::ssize(steps_); ++i) {
      const Expr x = equations.value_of(i);
      for (const auto& [j, coefficient] : steps_[i].change.noise)
        directions[j][x] = is_in_logarithms(steps_[i].kind) ? x * coefficient : coefficient;
    }
    for (auto& [j, direction] : directions) along_.emplace(j, std::move(direction));
  }

  Expr operator()(int j, Expr e) { return along_.at(j)(e); }

  // By motion, where it is not zero.
  Noise responses_of(Expr e) {
    Noise responses;
    for (const int i : leaves_of({e}, Op::species)) {
      for (const auto& entry : steps_[i].change.noise) {
        if (const Expr response = (*this)(entry.first, e); !response.is(0)) responses[entry.first] = response;
      }
    }
    return responses;
  }

 private:
  const std::vector<SpeciesStep>& steps_;
  std::map<int, Derivative> along_;
};

}  // namespace

std::vector<IteratedTerms> iterated_terms(const Equations& equations, const Stepping& stepping) {
  AlongNoise along(equations, stepping);
  std::vector<IteratedTerms> all(stepping.species().size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const auto& [k, coefficient] : stepping.species()[i].change.noise) {
      for (const auto& [j, response] : along.responses_of(coefficient)) all[i][{j, k}] = response;
    }
  }
  return all;
}

// L_0 is the derivative along Stratonovich's drift, plus half the sum of L_j L_j.
std::vector<Noise> drifts_of_coefficients(const Equations& equations, const Stepping& stepping,
                                          bool counts_time) {
  Graph& graph = *equations.graph;
  AlongNoise along(equations, stepping);
  std::map<Expr, Expr> flow;
  if (counts_time) flow[graph.leaf(Op::time)] = graph.number(1);
  for (int i = 0; i < std::ssize(stepping.species()); ++i) {
    const SpeciesStep& species = stepping.species()[i];
    std::vector<Expr> terms = species.inflows;
    terms.push_back(species.change.drift);
    if (species.kind == StepKind::with_inflow) terms.push_back(-0.5 * variance_of(species.change));
    for (const auto& [j, coefficient] : species.change.noise) terms.push_back(-0.5 * along(j, coefficient));
    flow[equations.value_of(i)] =
        is_in_logarithms(species.kind) ? equations.value_of(i) * graph.sum(terms) : graph.sum(terms);
  }
  Derivative along_flow(std::move(flow));
  std::vector<Noise> all(stepping.species().size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const auto& [k, coefficient] : stepping.species()[i].change.noise) {
      std::vector<Expr> terms = {along_flow(coefficient)};
      for (const auto& [j, response] : along.responses_of(coefficient))
        terms.push_back(0.5 * along(j, response));
      if (const Expr drift = graph.sum(terms); !drift.is(0)) all[i][k] = drift;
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
