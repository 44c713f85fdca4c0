#include "host/theory/condition_scope.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/formula/resolve.hpp"
#include "host/support/text.hpp"

namespace brink {

ConditionScope::ConditionScope(const Problem& problem)
    : problem_(problem),
      model_(problem.study.model),
      slots_(static_cast<int>(problem.parameters.ranges().size())) {
  for (int regime = 0; regime < model_.regime_count(); ++regime) regimes_.push_back(regime);
  if (model_.switching && model_.switching->start && problem.parameters.fastest_switching() == 0) {
    regimes_ = {*model_.switching->start - 1};
  }
}

Expr ConditionScope::meaning(const Formula& formula, const Syntax& part, Context context) {
  return formula.checked([&] { return resolved(part, context); });
}

Expr ConditionScope::resolved(const Syntax& syntax, Context context) {
  const std::tuple key(&syntax, context.regime, context.patch);
  if (const auto found = done_.find(key); found != done_.end()) return found->second;
  const Expr value = resolve(syntax, graph_, [&](const Syntax& part) {
    return part.kind == Syntax::Kind::name ? named(part, context) : aggregate(part, context);
  });
  return done_[key] = value;
}

Expr ConditionScope::slot(int index, int regime) {
  return graph_.leaf(Op::parameter, index + (problem_.parameters.switches(index) ? regime * slots_ : 0));
}

Expr ConditionScope::named(const Syntax& name, Context context) {
  if (const int index = index_of(names_of(model_.quantities), name.name); index >= 0)
    return quantity(index, name, context);
  if (const int index = problem_.parameters.slot_of(name.name, context.patch); index >= 0)
    return slot(index, context.regime);
  if (name.name == "patch_count") return graph_.number(model_.patch_count());

  const int per_patch = static_cast<int>(model_.initial.size());
  std::vector<std::string> known = names_of(model_.parameters);
  for (int s = 0; s < per_patch; ++s) {
    known.push_back(model_.initial[s].name + "_star");
    if (name.name == known.back()) {
      uses_equilibrium_ = true;
      const int first = model_.regime_count() * (slots_ + 1);
      return graph_.leaf(Op::parameter,
                         first + (context.regime * model_.patch_count() + context.patch) * per_patch + s);
    }
    if (name.name != model_.initial[s].name + "_outflow") continue;
    std::vector<Expr> rates;
    for (const Link& link : problem_.parameters.links()) {
      if (link.species == s && link.row == context.patch) rates.push_back(slot(link.slot, context.regime));
    }
    return graph_.sum(rates);
  }
  for (const Statement& statement : model_.quantities) known.push_back(statement.name);
  throw unknown_name(name, known);
}

Expr ConditionScope::quantity(int index, const Syntax& mention, Context context) {
  if (index_of(open_, mention.name) >= 0 || std::ssize(open_) > limits::nesting) {
    throw FormulaError(mention.position,
                       fmt::format("quantities depend on each other in a circle, or too deeply: {} -> {}",
                                   join(open_, " -> "), mention.name));
  }
  open_.push_back(mention.name);
  const Formula& formula = model_.quantities[index].formula;
  const Expr value = meaning(formula, formula.syntax, context);
  open_.pop_back();
  return value;
}

Expr ConditionScope::aggregate(const Syntax& call, Context context) {
  static const std::vector<std::string> names = {"regime_mean", "regime_min", "regime_max",
                                                 "in_regime",   "patch_sum",  "patch_mean",
                                                 "patch_min",   "patch_max",  "in_patch"};
  if (index_of(names, call.name) < 0) {
    throw FormulaError(
        call.position, fmt::format("unknown function '{}'", call.name),
        did_you_mean(call.name, names) + "Beside the usual ones, conditions have " + join(names) + ".");
  }
  const bool over_regimes = call.name.find("regime") != std::string::npos;
  const auto value_in = [&](int i) {
    return resolved(call.operands[0], over_regimes ? Context{i, context.patch} : Context{context.regime, i});
  };
  const bool picks_one = call.name.starts_with("in_");
  if (call.operands.size() != (picks_one ? 2 : 1) ||
      (picks_one && !is_integer(resolved(call.operands[1], context)))) {
    throw FormulaError(call.position,
                       fmt::format("write {}(formula{})", call.name, picks_one ? ", number" : ""));
  }
  if (picks_one) {
    // A study may have fewer regimes or patches than the paper, and the condition then says nothing.
    const double number = resolved(call.operands[1], context)->value;
    const bool exists = number >= 1 && number <= (over_regimes ? model_.regime_count() : model_.patch_count());
    return exists ? value_in(static_cast<int>(number) - 1) : graph_.number(NAN);
  }

  std::vector<Expr> values;
  for (int i = 0; i < (over_regimes ? std::ssize(regimes_) : model_.patch_count()); ++i) {
    values.push_back(value_in(over_regimes ? regimes_[i] : i));
    if (call.name == "regime_mean" && regimes_.size() > 1) {
      values.back() = values.back() * graph_.leaf(Op::parameter, model_.regime_count() * slots_ + i);
    }
  }
  if (call.name == "patch_mean") return 1.0 / model_.patch_count() * graph_.sum(values);
  if (call.name == "patch_sum" || call.name == "regime_mean") return graph_.sum(values);
  Expr extreme = values[0];
  for (const Expr value : values)
    extreme = apply(call.name.ends_with("min") ? Function::min : Function::max, extreme, value);
  return extreme;
}

}  // namespace brink
