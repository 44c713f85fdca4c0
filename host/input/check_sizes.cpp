#include <fmt/core.h>

#include <cmath>

#include "host/input/formulas.hpp"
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
  if (layout == Coupling::Layout::matrix || layout == Coupling::Layout::edges) return 1;
  if (layout == Coupling::Layout::grid) return 4 * patches;
  return patches * (layout == Coupling::Layout::all ? patches - 1 : 2);
}

void check_formula_parts(const Model& model) {
  const std::size_t regimes = model.regime_count();
  const std::size_t patches = model.patch_count();
  PartCounter counter(model);
  counter.add(model.parameters);
  counter.add(model.initial);
  for (const Statement& statement : model.statements) counter.add(statement.formula, patches);
  for_each_formula_of_events(model, [&](const Formula& formula) { counter.add(formula, patches); });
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

void check_list_lengths(const Value& value, const Model& model) {
  if (value.kind == Value::Kind::formula) return;
  const bool by_regime = value.kind == Value::Kind::by_regime;
  const Place& place = value.formula.place;
  if (by_regime && !model.switching) place.fail("the model has no regimes; add 'switching' with a generator");
  if (!by_regime && !model.patches) place.fail("the model has no patches; add 'patches' with a count");
  const int wanted = by_regime ? model.regime_count() : model.patch_count();
  if (std::ssize(value.items) != wanted) {
    place.fail(fmt::format("expected {} values, one for each {}; found {}", wanted,
                           by_regime ? "regime" : "patch", value.items.size()));
  }
  for (const Value& item : value.items) check_list_lengths(item, model);
}

void check_couplings(const Model& model) {
  if (!model.patches) return;
  for (const Coupling& coupling : model.patches->couplings) {
    const FormulaMatrix& rates = coupling.rates;
    position_among({coupling.species, rates.place}, names_of(model.initial), "species");
    if (coupling.layout == Coupling::Layout::matrix && std::ssize(rates.rows) != model.patch_count()) {
      rates.place.fail(fmt::format("expected a {0} x {0} matrix for {0} patches, found {1} x {1}",
                                   model.patch_count(), rates.rows.size()));
    }
    const int patches = model.patch_count();
    const int width =
        coupling.columns > 0 ? coupling.columns : static_cast<int>(std::lround(std::sqrt(patches)));
    if (coupling.layout == Coupling::Layout::grid &&
        (coupling.columns > 0 ? patches % width != 0 : width * width != patches))
      rates.place.fail(fmt::format(
          R"({} patches do not fill this grid; give "columns" as a number that divides {})", patches, patches));
    for (std::size_t k = 0; k < coupling.edges.size(); ++k) {
      if (std::max(coupling.edges[k].first, coupling.edges[k].second) >= patches)
        rates.rows[k][0].place.fail(fmt::format("this edge names a patch that is not among 1 to {}", patches));
    }
    if (std::ssize(coupling.entries(patches)) > limits::links)
      rates.place.fail(fmt::format(
          "these rates pass the limit of {} links; use fewer patches, or link only neighbours", limits::links));
  }
}

}  // namespace

void check_sizes(const Model& model) {
  if (model.parameters.size() > limits::definitions) {
    model.place.fail(fmt::format("{} parameters pass the limit of {}; use fewer", model.parameters.size(),
                                 limits::definitions));
  }
  const auto species = std::ssize(model.initial) * model.patch_count();
  if (species > limits::species) {
    model.place.fail(fmt::format("{} species, counting each patch, pass the limit of {}; use fewer", species,
                                 limits::species));
  }
  if ((model.jumps.size() + model.impulses.size()) * model.patch_count() > limits::events)
    model.place.fail(
        fmt::format("the jump processes and impulses, counting each patch, pass the limit of {}; use fewer",
                    limits::events));
  for (const Definition& parameter : model.parameters) check_list_lengths(parameter.value, model);
  for (const Definition& start : model.initial) check_list_lengths(start.value, model);
  if (model.switching && model.switching->start > model.regime_count()) {
    model.switching->start_place.fail(fmt::format("expected a regime from 1 to {}", model.regime_count()));
  }
  check_couplings(model);
  check_formula_parts(model);
}

}  // namespace brink
