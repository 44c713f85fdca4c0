#include "host/theory/conditions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"
#include "host/theory/condition_scope.hpp"

namespace brink {
namespace {

struct FormulaCase {
  std::string where;
  std::vector<Expr> parts;
};

// The parts of a formula in each regime and patch, leaving out a dimension along which they do not change.
std::vector<FormulaCase> cases_of(ConditionScope& scope, const Formula& formula,
                                  const std::vector<const Syntax*>& parts, int patches) {
  const auto in = [&](int regime, int patch) {
    std::vector<Expr> values;
    values.reserve(parts.size());
    for (const Syntax* part : parts) values.push_back(scope.meaning(formula, *part, {regime, patch}));
    return values;
  };
  const int first = scope.regimes()[0];
  bool by_regime = false;
  bool by_patch = false;
  for (const int regime : scope.regimes()) {
    for (int patch = 0; patch < patches; ++patch) {
      by_regime |= in(regime, patch) != in(first, patch);
      by_patch |= in(regime, patch) != in(regime, 0);
    }
  }
  std::vector<FormulaCase> cases;
  for (const int regime : by_regime ? scope.regimes() : std::vector{first}) {
    for (int patch = 0; patch < (by_patch ? patches : 1); ++patch) {
      std::vector<std::string> where;
      if (by_regime) where.push_back(fmt::format("regime {}", regime + 1));
      if (by_patch) where.push_back(fmt::format("patch {}", patch + 1));
      cases.push_back({join(where), in(regime, patch)});
    }
  }
  return cases;
}

}  // namespace

// Sides that differ by rounding alone are equal: 1 - 0.8/0.8 > 0 must not hold by luck.
bool Conditions::InequalityCase::holds() const {
  const std::string& relation = formula->syntax.name;
  if (std::abs(left - right) <= 1e-13 * std::min(std::abs(left), std::abs(right)))
    return relation.ends_with('=');
  return relation[0] == '<' ? left < right : left > right;
}

bool Conditions::Outcome::holds(int condition) const {
  return std::all_of(inequalities.begin(), inequalities.end(),
                     [&](const InequalityCase& one) { return one.condition != condition || one.holds(); });
}

Conditions::Conditions(const Problem& problem) : problem_(problem) {
  const Model& model = problem.study.model;
  ConditionScope scope(problem);
  std::vector<Expr> outputs;
  for (int q = 0; q < std::ssize(model.quantities); ++q) {
    const Formula& formula = model.quantities[q].formula;
    for (const FormulaCase& one : cases_of(scope, formula, {&formula.syntax}, model.patch_count())) {
      cases_.quantities.push_back({q, one.where});
      outputs.push_back(one.parts[0]);
    }
  }
  for (int c = 0; c < std::ssize(model.conditions); ++c) {
    for (const Formula& formula : model.conditions[c].inequalities) {
      const std::vector<Syntax>& sides = formula.syntax.operands;
      for (const FormulaCase& one :
           cases_of(scope, formula, {&sides.front(), &sides.back()}, model.patch_count())) {
        cases_.inequalities.push_back({c, &formula, one.where});
        outputs.insert(outputs.end(), one.parts.begin(), one.parts.end());
      }
    }
  }
  evaluate_ = Evaluator(outputs);
  regimes_ = scope.regimes();
  if (scope.uses_equilibrium()) equilibria_.emplace(problem);
}

Conditions::Outcome Conditions::at(const Point& point) const {
  const PointValues values = problem_.parameters.at(point);
  std::vector<double> inputs;
  const auto append = [&](const std::optional<std::vector<double>>& known, std::size_t count) {
    if (known) inputs.insert(inputs.end(), known->begin(), known->end());
    if (!known) inputs.insert(inputs.end(), count, NAN);
  };
  for (const std::vector<double>& slots : values.slots) append(slots, 0);
  append(values.generator.stationary_law(), values.slots.size());
  for (const std::vector<double>& slots : values.slots) {
    append(equilibria_ ? equilibria_->interior(slots) : std::nullopt, problem_.equations.species.size());
  }

  const std::vector<double> outputs = evaluate_({.parameters = inputs});
  auto next = outputs.begin();
  Outcome outcome = cases_;
  for (QuantityCase& quantity : outcome.quantities) quantity.value = *next++;
  for (InequalityCase& inequality : outcome.inequalities) {
    inequality.left = *next++;
    inequality.right = *next++;
  }
  return outcome;
}

}  // namespace brink
