#include <nlohmann/json.hpp>

#include "brink/study.hpp"
#include "host/input/field.hpp"
#include "host/input/study.hpp"

namespace brink {
namespace {

Json json_of(const Formula& formula) {
  const Syntax& syntax = formula.syntax;
  if (syntax.kind == Syntax::Kind::number) return syntax.value;
  if (syntax.kind == Syntax::Kind::negation && syntax.operands[0].kind == Syntax::Kind::number) {
    return -syntax.operands[0].value;
  }
  return formula.text;
}

Json json_of(const Value& value) {
  if (value.kind == Value::Kind::formula) return json_of(value.formula);
  Json list = Json::array();
  for (const Value& item : value.items) list.push_back(json_of(item));
  return {{value.kind == Value::Kind::by_regime ? "by_regime" : "by_patch", list}};
}

Json json_of(const std::vector<Definition>& definitions) {
  Json object = Json::object();
  for (const auto& [name, value] : definitions) object[name] = json_of(value);
  return object;
}

Json json_of(const std::vector<Statement>& statements) {
  Json lines = Json::array();
  for (const Statement& statement : statements) lines.push_back(statement.formula.text);
  return lines;
}

Json json_of(const std::vector<Formula>& formulas) {
  Json list = Json::array();
  for (const Formula& formula : formulas) list.push_back(json_of(formula));
  return list;
}

Json json_of(const FormulaMatrix& matrix) {
  Json rows = Json::array();
  for (const auto& row : matrix.rows) rows.push_back(json_of(row));
  return rows;
}

Json json_of(const JumpProcess& process) {
  Json json = {{"rate", json_of(process.rate)}, {"compensated", process.is_compensated}};
  for (const MarkLaw& mark : process.marks) {
    Json& law = json["marks"][mark.name];
    law[law_names[static_cast<int>(mark.kind)]] =
        mark.kind == MarkLaw::Kind::exponential ? json_of(mark.numbers[0]) : json_of(mark.numbers);
    if (!mark.weights.empty()) law["weights"] = json_of(mark.weights);
  }
  return json;
}

Json json_of(const Impulse& impulse) {
  Json json = Json::object();
  if (impulse.every) json["every"] = json_of(*impulse.every);
  if (impulse.first) json["first"] = json_of(*impulse.first);
  if (!impulse.at.empty()) json["at"] = json_of(impulse.at);
  if (impulse.when) json["when"] = impulse.when->text;
  for (const auto& [species, value] : impulse.new_values) json["set"][species] = json_of(value);
  return json;
}

Json json_of(const Patches& patches) {
  Json json = {{"count", patches.count}};
  for (const Coupling& coupling : patches.couplings) {
    Json& rates = json[coupling.is_migration ? "migration" : "dispersal"][coupling.species];
    if (coupling.layout == Coupling::Layout::matrix) {
      rates = json_of(coupling.rates);
    } else if (coupling.layout == Coupling::Layout::edges) {
      rates["edges"] = Json::array();
      for (std::size_t k = 0; k < coupling.edges.size(); ++k)
        rates["edges"].push_back(
            {coupling.edges[k].first + 1, coupling.edges[k].second + 1, json_of(coupling.rates.rows[k][0])});
    } else {
      rates[layout_names[static_cast<int>(coupling.layout)]] = json_of(coupling.rates.rows[0][0]);
      if (coupling.columns > 0) rates["columns"] = coupling.columns;
    }
  }
  return json;
}

Json json_of(const Condition& condition) {
  Json json = {{"name", condition.name}};
  for (const Formula& inequality : condition.inequalities) json["require"].push_back(inequality.text);
  json["implies"] = condition.implies;
  json["source"] = condition.source;
  return json;
}

Json json_of(const Model& model) {
  Json json = {{"format", input_format}};
  if (!model.title.empty()) json["title"] = model.title;
  if (!model.source.empty()) json["source"] = model.source;
  json["parameters"] = json_of(model.parameters);
  for (const Statement& statement : model.statements)
    json["equations"].push_back(model.as_typed(statement).text);
  json["initial"] = json_of(model.initial);
  if (!model.observe.empty()) json["observe"] = names_of(model.observe);
  if (!model.signed_species.empty()) json["signed"] = names_of(model.signed_species);
  json["calculus"] = model.stratonovich ? "stratonovich" : "ito";
  if (model.switching) {
    json["switching"]["generator"] = json_of(model.switching->generator);
    if (model.switching->start) json["switching"]["start"] = *model.switching->start;
  }
  if (model.patches) json["patches"] = json_of(*model.patches);
  for (const JumpProcess& process : model.jumps) json["jumps"][process.name] = json_of(process);
  for (const Impulse& impulse : model.impulses) json["impulses"].push_back(json_of(impulse));
  for (const auto& [species, past] : model.history) json["history"][species] = json_of(past);
  for (const auto& [first, second, value] : model.correlations)
    json["correlations"].push_back(Json::array({first, second, json_of(value)}));
  if (!model.quantities.empty()) json["quantities"] = json_of(model.quantities);
  for (const Condition& condition : model.conditions) json["conditions"].push_back(json_of(condition));
  return json;
}

Json json_of(const Axis& axis) {
  if (!axis.is_range) return axis.values;
  Json range = {{"from", axis.values.front()}, {"to", axis.values.back()}, {"count", axis.values.size()}};
  if (axis.logarithmic) range["log"] = true;
  return range;
}

Json json_of(const SearchRange& range) {
  return {{"parameter", range.parameter.name}, {"from", range.from}, {"to", range.to},
          {"tolerance", range.tolerance},      {"scan", range.scan}, {"budget", range.budget}};
}

Json json_of(const Accuracy& accuracy) {
  Json json = Json::object();
  if (accuracy.of_averages) json["averages"] = *accuracy.of_averages;
  for (const auto& [column, error] : accuracy.columns) json[column.name] = error;
  json["budget"] = accuracy.budget;
  return json;
}

Json json_of(const SimulateSettings& settings) {
  Json json = {{"records", settings.records}, {"bins", settings.bins}, {"log", settings.logarithmic}};
  if (!settings.show.empty()) json["show"] = settings.show;
  if (!settings.pair.empty()) json["pair"] = names_of(settings.pair);
  return json;
}

}  // namespace

std::string Study::to_json() const {
  const StudyData& study = *data_;
  Json json = {{"format", input_format}};
  if (!study.title.empty()) json["title"] = study.title;
  json["model"] = json_of(study.model);
  json["time"] = {{"end", study.time.end}, {"step", study.time.step}, {"burn_in", study.time.burn_in}};
  json["paths"] = study.paths;
  json["seed"] = study.seed;
  json["extinction_threshold"] = study.thresholds.empty() ? Json(study.threshold) : Json::object();
  for (const auto& [species, value] : study.thresholds) json["extinction_threshold"][species.name] = value;
  if (study.absorbs) json["extinction"] = "absorb";
  json["precision"] = precision_names[static_cast<int>(study.precision)];
  json["scheme"] = study.scheme_name;
  json["levy_areas"] = study.levy_areas;
  for (const Axis& axis : study.axes) json["sweep"][axis.name] = json_of(axis);
  if (!study.measure.empty()) json["measure"] = names_of(study.measure);
  if (!study.invaders.empty()) json["invaders"] = names_of(study.invaders);
  if (study.boundary) {
    json["boundary"] = json_of(study.boundary->range);
    if (study.boundary->risk) json["boundary"]["risk"] = *study.boundary->risk;
    if (study.boundary->species) json["boundary"]["species"] = study.boundary->species->name;
  }
  if (study.optimize) {
    json["optimize"] = json_of(study.optimize->range);
    json["optimize"]["maximize"] = study.optimize->maximize.name;
  }
  if (study.accuracy) json["accuracy"] = json_of(*study.accuracy);
  json["simulate"] = json_of(study.simulate);
  if (study.open.step) json["run"]["chosen"]["step"] = study.time.step;
  if (study.open.end) json["run"]["chosen"]["end"] = study.time.end;
  if (study.open.threshold) json["run"]["chosen"]["extinction_threshold"] = study.threshold;
  if (study.open.scheme) json["run"]["chosen"]["scheme"] = study.scheme_name;
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

}  // namespace brink
