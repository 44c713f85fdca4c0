#include "host/system/correlations.hpp"

#include <fmt/core.h>

#include "host/notation/trees.hpp"
#include "host/support/text.hpp"

namespace brink {

void correlate_motions(const Model& model, PatchStatements& statements, Equations& equations) {
  constexpr double rounding = 1e-9;
  if (model.correlations.empty()) return;
  Graph& graph = *equations.graph;
  const Place& place = model.correlations[0].value.place;
  std::set<std::string> used;
  for (const std::string& name : names_in_formulas(model)) used.insert(motion_named(name));
  std::vector<std::string> motions;
  std::map<std::pair<int, int>, Expr> stated;
  const auto require = [&](Expr margin, const Place& where, const char* advice) {
    equations.requirements.push_back({rounding + margin, true, where, "", advice});
  };
  for (const auto& [first, second, value] : model.correlations) {
    for (const std::string& motion : {first, second}) {
      if (!used.contains(motion) || index_of(names_of(model.statements), motion) >= 0 ||
          index_of(names_of(model.parameters), motion) >= 0)
        value.place.fail(fmt::format("no equation has the Brownian motion '{}'; check its spelling", motion));
      if (index_of(motions, motion) < 0) motions.push_back(motion);
    }
    const Expr correlation = statements.constant_of(value, "a correlation");
    stated.emplace(std::minmax({index_of(motions, first), index_of(motions, second)}), correlation);
    require(1 + -apply(Function::abs, correlation), value.place,
            "a correlation lies between -1 and 1, and this one does not");
  }

  // Row i of the factor gives motion i. What the earlier motions leave of its variance is its own.
  const char* const impossible = "no Brownian motions can have all of these correlations at once";
  std::vector<std::vector<Expr>> factor;
  std::vector<Expr> independent;
  for (int i = 0; i < std::ssize(motions); ++i) {
    independent.push_back(statements.meaning_of(named(motions[i])));
    std::vector<Expr> row;
    Expr variance = graph.number(1);
    for (int j = 0; j < i; ++j) {
      Expr left = stated.contains({j, i}) ? stated.at({j, i}) : graph.number(0);
      for (int k = 0; k < j; ++k) left = left - row[k] * factor[j][k];
      require(factor[j][j] - apply(Function::abs, left), place, impossible);
      row.push_back(j == 0 ? left : apply(Function::finite_or_zero, left / factor[j][j]));
      variance = variance - pow(row[j], 2);
    }
    require(variance, place, impossible);
    row.push_back(pow(apply(Function::max, variance, graph.number(0)), 0.5));
    Expr motion = graph.number(0);
    for (int j = 0; j <= i; ++j) motion = motion + row[j] * independent[j];
    statements.set_motion(motions[i], motion);
    factor.push_back(std::move(row));
  }
}

}  // namespace brink
