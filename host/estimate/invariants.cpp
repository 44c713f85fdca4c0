#include "host/estimate/invariants.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/structure/flows.hpp"
#include "host/support/text.hpp"

namespace brink {

Invariants::Invariants(const Problem& problem, const PathMeasures& measures)
    : problem_(problem), finals_(problem.equations.species.size()) {
  const Equations& equations = problem.equations;
  for (int p = 0; p < std::ssize(equations.populations); ++p) {
    if (const std::vector<int>& members = equations.populations[p].members; members.size() == 1)
      finals_[members[0]] = measures.final(p);
  }
  // Absorbing a species takes away what it held.
  if (problem.study.absorbs) return;
  for (const Conservation::Sum& weights : sums_to_keep(equations, problem.parameters)) {
    Expr start = equations.graph->number(0);
    Expr sum = start;
    std::vector<std::string> names;
    for (const auto& [i, weight] : weights) {
      start = start + weight * equations.species[i].initial;
      sum = sum + weight * equations.value_of(i);
      names.push_back(equations.species[i].name);
    }
    sums_.push_back(
        {problem.printed(sum, equations), join(names), Evaluator({start, sum, size_before_cancelling(sum)})});
  }
}

std::vector<Check> Invariants::check(const Point& point, std::span<const kernel::Tally> totals) const {
  constexpr double tolerance = 1e-3;
  if (sums_.empty() || PathMeasures::sound_paths(totals) == 0) return {};
  std::vector<double> finals(finals_.size());
  std::ranges::transform(finals_, finals.begin(), [&](int tally) { return totals[tally].mean_a; });
  const std::vector<double> slots = problem_.parameters.at(point).slots[0];
  std::vector<Check> checks;
  for (const Sum& sum : sums_) {
    const std::vector<double> values = sum.start_end_and_size({.parameters = slots, .species = finals});
    checks.push_back(
        std::abs(values[1] - values[0]) <= tolerance * values[2]
            ? Check::passed(Check::Kind::invariant)
            : Check::failed(
                  Check::Kind::invariant,
                  fmt::format(
                      "the equations keep {} at {:.6g}, yet it ends at {:.6g}{}, so the results for {} are not "
                      "sound. Most likely a term takes more from one of them than it holds, and zero stops it",
                      sum.text, values[0], values[1], problem_.parameters.grid().at(point), sum.names)));
  }
  return checks;
}

}  // namespace brink
