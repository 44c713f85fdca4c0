#pragma once

#include "host/input/model.hpp"

// Walks over what a user typed. Each works on constant and changeable models alike.

namespace brink {

// The syntax itself first, so `visit` may replace it.
template <class AnySyntax, class Visit>
void for_each_part(AnySyntax& syntax, const Visit& visit) {
  visit(syntax);
  for (AnySyntax& operand : syntax.operands) for_each_part(operand, visit);
}

template <class AnyValue, class Visit>
void for_each_entry(AnyValue& value, const Visit& visit) {
  visit(value.formula);
  for (AnyValue& item : value.items) for_each_entry(item, visit);
}

template <class AnyModel, class Visit>
void for_each_formula_of_events(AnyModel& model, const Visit& visit) {
  for (auto& process : model.jumps) {
    visit(process.rate);
    for (auto& mark : process.marks) {
      for (auto& number : mark.numbers) visit(number);
      for (auto& weight : mark.weights) visit(weight);
    }
  }
  for (auto& impulse : model.impulses) {
    for (auto* timing : {&impulse.every, &impulse.first, &impulse.when}) {
      if (*timing) visit(**timing);
    }
    for (auto& time : impulse.at) visit(time);
    for (auto& change : impulse.new_values) visit(change.formula);
  }
  for (auto& past : model.history) visit(past.formula);
}

// Those that a run reads.
template <class AnyModel, class Visit>
void for_each_formula(AnyModel& model, const Visit& visit) {
  const auto visit_matrix = [&](auto& matrix) {
    for (auto& row : matrix.rows) {
      for (auto& entry : row) visit(entry);
    }
  };
  for (auto& parameter : model.parameters) for_each_entry(parameter.value, visit);
  for (auto& species : model.initial) for_each_entry(species.value, visit);
  for (auto& statement : model.statements) visit(statement.formula);
  for_each_formula_of_events(model, visit);
  for (auto& correlation : model.correlations) visit(correlation.value);
  if (model.switching) visit_matrix(model.switching->generator);
  if (!model.patches) return;
  for (auto& coupling : model.patches->couplings) visit_matrix(coupling.rates);
}

// Those of the published conditions.
template <class AnyModel, class Visit>
void for_each_published_formula(AnyModel& model, const Visit& visit) {
  for (auto& quantity : model.quantities) visit(quantity.formula);
  for (auto& condition : model.conditions) {
    for (auto& inequality : condition.inequalities) visit(inequality);
  }
}

}  // namespace brink
