#include <fmt/core.h>

#include "host/input/model.hpp"
#include "host/support/limits.hpp"

namespace brink {
namespace {

std::size_t parts_of(const Syntax& syntax) {
  std::size_t parts = 1;
  for (const Syntax& operand : syntax.operands) parts += parts_of(operand);
  return parts;
}

// Stops at the first formula past the limit, so that counting is no more work than the limit allows.
class PartCounter {
 public:
  explicit PartCounter(const Model& model) : model_(model) {}

  void add(const Formula& formula, std::size_t copies) {
    parts_ += copies * parts_of(formula.syntax);
    if (parts_ <= limits::formula_parts) return;
    formula.place.fail(fmt::format(
        "written out for {} regime(s) and {} patch(es), the model passes the limit of {} numbers, names and "
        "operations here; use fewer regimes, patches or formulas",
        model_.regime_count(), model_.patch_count(), limits::formula_parts));
  }

  void add(const FormulaMatrix& matrix, std::size_t copies) {
    for (const auto& row : matrix.rows) {
      for (const Formula& entry : row) add(entry, copies);
    }
  }

  void add(const std::vector<Definition>& definitions) {
    for (const Definition& definition : definitions) {
      for (int regime = 0; regime < model_.regime_count(); ++regime) {
        for (int patch = 0; patch < model_.patch_count(); ++patch)
          add(definition.value.entry(regime, patch), 1);
      }
    }
  }

 private:
  const Model& model_;
  std::size_t parts_ = 0;
};

std::size_t uses_of_each_rate(Coupling::Layout layout, std::size_t patches) {
  if (layout == Coupling::Layout::matrix) return 1;
  return patches * (layout == Coupling::Layout::all ? patches - 1 : 2);
}

}  // namespace

void check_formula_parts(const Model& model) {
  const std::size_t regimes = model.regime_count();
  const std::size_t patches = model.patch_count();
  PartCounter counter(model);
  counter.add(model.parameters);
  counter.add(model.initial);
  for (const Statement& statement : model.statements) counter.add(statement.formula, patches);
  for (const Statement& quantity : model.quantities) counter.add(quantity.formula, regimes + patches);
  for (const Condition& condition : model.conditions) {
    for (const Formula& inequality : condition.inequalities) counter.add(inequality, regimes + patches);
  }
  if (model.switching) counter.add(model.switching->generator, patches);
  if (!model.patches) return;
  for (const Coupling& coupling : model.patches->couplings) {
    counter.add(coupling.rates, regimes * uses_of_each_rate(coupling.layout, patches));
  }
}

}  // namespace brink
