#include <fmt/core.h>

#include "brink/run.hpp"
#include "host/notation/trees.hpp"
#include "host/problem/problem.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

std::string in_math(const Formula& formula) { return "$" + latex_text(formula.syntax) + "$"; }

std::string listed(const std::vector<Formula>& formulas) {
  std::vector<std::string> parts;
  parts.reserve(formulas.size());
  for (const Formula& formula : formulas) parts.push_back(in_math(formula));
  return "(" + join(parts) + ")";
}

std::string latex_value(const Value& value) {
  if (value.kind == Value::Kind::formula) return in_math(value.formula);
  std::vector<std::string> parts;
  parts.reserve(value.items.size());
  for (const Value& item : value.items) parts.push_back(latex_value(item));
  return fmt::format("({}) by {}", join(parts), value.kind == Value::Kind::by_regime ? "regime" : "patch");
}

// Stratonovich's noises get their ring.
std::string latex_equation(const Model& model, const Statement& statement) {
  const bool is_change =
      statement.name[0] == 'd' && index_of(names_of(model.initial), statement.name.substr(1)) >= 0;
  std::string right = latex_text(model.as_typed(statement).syntax);
  for (const std::string noise : {"\\, \\mathrm{d}B", "\\, \\mathrm{d}W"}) {
    for (std::size_t at = 0; model.stratonovich && (at = right.find(noise, at)) != std::string::npos;)
      right.replace(at, 2, "\\circ");
  }
  return fmt::format("  {} &= {}",
                     is_change
                         ? (model.logarithms.contains(statement.name) ? "\\mathrm{d}\\ln " : "\\mathrm{d}") +
                               latex_name(statement.name.substr(1))
                         : latex_name(statement.name),
                     right);
}

std::vector<std::string> rows_of_structure(const Model& model) {
  std::vector<std::string> rows;
  for (int from = 0; model.switching && from < model.regime_count(); ++from)
    rows.push_back(
        fmt::format("Generator, row {} & {}", from + 1, listed(model.switching->generator.rows[from])));
  for (const Coupling& coupling : model.patches ? model.patches->couplings : std::vector<Coupling>()) {
    for (const std::vector<Formula>& rates : coupling.rates.rows)
      rows.push_back(fmt::format("{} of ${}$ ({}) & {}", coupling.is_migration ? "Migration" : "Dispersal",
                                 latex_name(coupling.species), layout_names[static_cast<int>(coupling.layout)],
                                 listed(rates)));
  }
  if (model.patches) rows.push_back(fmt::format("Patches & {}", model.patch_count()));
  for (const JumpProcess& process : model.jumps) {
    rows.push_back(fmt::format("Rate of ${}$ & {}, {}compensated", latex_name(process.name),
                               in_math(process.rate), process.is_compensated ? "" : "not "));
    for (const MarkLaw& mark : process.marks)
      rows.push_back(fmt::format("${}$ & {} {}{}", latex_name(mark.name),
                                 law_names[static_cast<int>(mark.kind)], listed(mark.numbers),
                                 mark.weights.empty() ? "" : " with weights " + listed(mark.weights)));
  }
  for (const auto& [first, second, value] : model.correlations)
    rows.push_back(fmt::format("Correlation of ${}$ and ${}$ & {}", latex_name(first), latex_name(second),
                               in_math(value)));
  for (const Impulse& impulse : model.impulses) {
    std::string timing =
        impulse.when ? "when " + in_math(*impulse.when)
                     : (impulse.every ? "every " + in_math(*impulse.every) : "at " + listed(impulse.at));
    if (impulse.first) timing += " from " + in_math(*impulse.first);
    for (const auto& [species, value] : impulse.new_values)
      rows.push_back(fmt::format("Impulse {} & ${} \\to$ {}", timing, latex_name(species), in_math(value)));
  }
  for (const auto& [species, past] : model.history)
    rows.push_back(fmt::format("${}(t)$ for $t < 0$ & {}", latex_name(species), in_math(past)));
  return rows;
}

}  // namespace

std::string latex(const Study& study) {
  const Problem checked(study.data(), {});
  const Model& model = checked.study.model;
  std::vector<std::string> equations;
  equations.reserve(model.statements.size());
  for (const Statement& statement : model.statements) equations.push_back(latex_equation(model, statement));
  std::vector<std::string> rows;
  for (const auto& [name, value] : model.parameters) {
    const bool is_varied = index_of(names_of(checked.study.axes), name) >= 0 ||
                           (checked.study.boundary && checked.study.boundary->range.parameter.name == name) ||
                           (checked.study.optimize && checked.study.optimize->range.parameter.name == name);
    rows.push_back(fmt::format("${}$ & {}", latex_name(name), is_varied ? "varied" : latex_value(value)));
  }
  for (const auto& [name, value] : model.initial)
    rows.push_back(fmt::format("${}(0)$ & {}", latex_name(name), latex_value(value)));
  for (std::string& row : rows_of_structure(model)) rows.push_back(std::move(row));
  return fmt::format(
      "\\begin{{align}}\n{}\n\\end{{align}}\n\n\\begin{{tabular}}{{ll}}\n  \\hline\n  Parameter & Value \\\\\n "
      " \\hline\n  {} \\\\\n  \\hline\n\\end{{tabular}}\n",
      join(equations, " \\\\\n"), join(rows, " \\\\\n  "));
}

}  // namespace brink
