#include <fmt/core.h>

#include <set>

#include <algorithm>
#include <span>

#include "host/formula/typography.hpp"
#include "host/input/field.hpp"
#include "host/input/model.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/lines.hpp"
#include "host/notation/trees.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

Value read_value(const Field& field) {
  if (field.is_list())
    field.fail(R"(a list is ambiguous here; write {"by_regime": [...]} or {"by_patch": [...]})");
  if (!field.is_object()) return {.formula = field.formula()};
  field.allow_keys({"by_regime", "by_patch"});
  const auto by_regime = field.find("by_regime");
  if (by_regime.has_value() == field.find("by_patch").has_value()) {
    field.fail("give either 'by_regime' or 'by_patch'; to vary by both, put one inside the other's list");
  }
  const Field list = by_regime ? *by_regime : field.at("by_patch");
  Value value{by_regime ? Value::Kind::by_regime : Value::Kind::by_patch, {list.place(), ""}};
  for (const Field& item : list.items()) value.items.push_back(read_value(item));
  return value;
}

void read_definitions(const Field& field, std::vector<Definition>& definitions) {
  std::vector<std::string> names = names_of(definitions);
  for (const auto& [name, value] : field.named_entries()) {
    if (const int known = index_of(names, name); known >= 0) {
      definitions[known].value = read_value(value);
    } else {
      definitions.push_back({name, read_value(value)});
    }
  }
}

std::vector<Statement> read_statements(const Field& field) {
  const std::vector<Field> lines = field.one_or_more();
  std::vector<Statement> statements;
  for (const Field& line : lines) {
    Statement statement{"", {line.place(), line.text()}};
    statement.formula.read([&](std::string_view text, Observations& seen) {
      Assignment parsed = parse_assignment(text, seen);
      statement.name = parsed.name;
      return std::move(parsed.formula);
    });
    const Formula& whole = statement.formula;
    // A plain-text study has been parted into statements already.
    const auto [pasted, remarks] = whole.state == Formula::State::unread && whole.place.line == 0
                                       ? whole.checked([&] { return read_block(whole.text); })
                                       : PastedBlock();
    ReadingLog log;
    log.add(remarks, whole.place, whole.text);
    line.tell(log);
    const std::size_t first = statements.size();
    if (pasted.empty()) statements.push_back(statement);
    for (const auto& [start, text] : pasted) {
      Place place = whole.place;
      if (pasted.size() > 1) place.path += fmt::format(", part {}", statements.size() - first + 1);
      statements.push_back(
          {"", {place, pasted.size() > 1 ? text : std::string(start, ' ') + text, {}, Formula::State::unread}});
    }
  }
  if (statements.size() > limits::definitions)
    field.fail(fmt::format("more lines than the limit of {}", limits::definitions));
  return statements;
}

FormulaMatrix read_square_matrix(const Field& field, std::size_t most_rows) {
  const std::vector<Field> rows = field.items();
  if (rows.empty() || rows.size() > most_rows) {
    field.fail(fmt::format("expected from 1 row to the limit of {}, found {}", most_rows, rows.size()));
  }
  FormulaMatrix matrix{field.place()};
  for (const Field& row : rows) {
    const std::vector<Field> entries = row.items();
    if (entries.size() != rows.size()) {
      row.fail(fmt::format("this row has {} entries, but the matrix has {} rows; make it square",
                           entries.size(), rows.size()));
    }
    matrix.rows.emplace_back();
    for (const Field& entry : entries) matrix.rows.back().push_back(entry.formula());
  }
  return matrix;
}

void read_switching(const Field& field, std::optional<Switching>& switching) {
  field.allow_keys({"generator", "start"});
  Switching result = switching.value_or(Switching{});
  if (!switching || field.find("generator")) {
    result.generator = read_square_matrix(field.at("generator"), limits::regimes);
  }
  if (const auto start = field.find("start")) {
    const bool is_drawn = start->is_text() && lower_case(plain_word(start->text())) == "stationary";
    result.start = is_drawn ? std::nullopt : std::optional<int>(start->integer(1, limits::regimes));
    result.start_place = start->place();
  }
  switching = std::move(result);
}

void read_edges(const Field& list, Coupling& coupling) {
  std::set<std::pair<int, int>> seen;
  for (const Field& edge : list.items()) {
    const std::vector<Field> parts = edge.items();
    if (parts.size() != 3) edge.fail(R"(an edge is two patches and a rate, such as [1, 2, "c"])");
    const std::pair<int, int> ends{parts[0].integer(1, limits::patches) - 1,
                                   parts[1].integer(1, limits::patches) - 1};
    if (ends.first == ends.second) edge.fail("an edge joins two different patches");
    if (!seen.insert(ends).second)
      edge.fail("this edge is listed twice; give it once, with the sum of the rates");
    coupling.edges.push_back(ends);
    coupling.rates.rows.push_back({parts[2].formula()});
  }
}

Coupling read_coupling(const std::string& species, bool is_migration, const Field& field) {
  Coupling coupling{species, is_migration};
  if (!field.is_object()) {
    coupling.rates = read_square_matrix(field, limits::patches);
    return coupling;
  }
  std::vector<std::string> keys(layout_names.begin() + 1, layout_names.end());
  keys.emplace_back("columns");
  field.allow_keys(keys);
  if (const auto columns = field.find("columns")) {
    if (!field.find("grid")) columns->fail(R"(only a grid has columns, as in {"grid": "c", "columns": 10})");
    coupling.columns = static_cast<int>(columns->integer(1, limits::patches));
  }
  const auto is_given = [&](const std::string& name) { return field.find(name).has_value(); };
  if (std::count_if(layout_names.begin(), layout_names.end(), is_given) != 1)
    field.fail(R"(give one layout, such as {"ring": "c"})");
  const auto layout = std::find_if(layout_names.begin(), layout_names.end(), is_given);
  coupling.layout = static_cast<Coupling::Layout>(layout - layout_names.begin());
  coupling.rates = {field.place()};
  if (coupling.layout == Coupling::Layout::edges) {
    read_edges(field.at(*layout), coupling);
  } else {
    coupling.rates.rows = {{field.at(*layout).formula()}};
  }
  return coupling;
}

void read_patches(const Field& field, std::optional<Patches>& patches) {
  field.allow_keys({"count", "dispersal", "migration"});
  Patches result = patches.value_or(Patches{});
  if (!patches || field.find("count")) {
    result.count = static_cast<int>(field.at("count").integer(1, limits::patches));
  }
  if (field.find("dispersal") || field.find("migration")) result.couplings.clear();
  for (const std::string key : {"dispersal", "migration"}) {
    const auto couplings = field.find(key);
    if (!couplings) continue;
    for (const auto& [species, rates] : couplings->named_entries()) {
      result.couplings.push_back(read_coupling(species, key == "migration", rates));
    }
  }
  patches = std::move(result);
}

Condition read_condition(const Field& field) {
  field.allow_keys({"name", "require", "implies", "source"});
  Condition condition{.name = field.at("name").text(), .implies = field.at("implies").text()};
  if (const auto source = field.find("source")) condition.source = source->text();
  for (const Field& inequality : field.at("require").one_or_more()) {
    Formula formula{inequality.place(), inequality.text()};
    formula.read(parse_inequality);
    condition.inequalities.push_back(std::move(formula));
  }
  if (condition.inequalities.empty()) field.at("require").fail("give at least one inequality");
  return condition;
}

// dB₁(t), dW^1 and B_1 as the equations know them.
std::string read_motion(const Field& field) {
  const Formula typed{field.place(), field.text()};
  Vocabulary vocabulary;
  vocabulary.numbers_its_noises_above = true;
  Observations seen;
  Syntax motion = typed.checked([&] { return parse_as_written(typed.text, vocabulary, seen); });
  if (find_pattern(flat_name(typed.text), R"(^[BW]\w*$)")) motion = named("d" + flat_name(typed.text));
  if (motion.kind != Syntax::Kind::name || !is_brownian(motion.name))
    field.fail("expected a Brownian motion, such as dB1");
  return motion_named(motion.name);
}

// Each entry lists some motions, and then the correlation of any two of them.
std::vector<Correlation> read_correlations(const Field& list) {
  constexpr std::size_t most_pairs = 120;
  std::vector<Correlation> all;
  for (const Field& entry : list.items()) {
    const std::vector<Field> parts = entry.items();
    if (parts.size() < 3)
      entry.fail(R"(give two Brownian motions and their correlation, such as ["dB1", "dB2", 0.5])");
    for (std::size_t k = 1; k + 1 < parts.size(); ++k) {
      for (std::size_t j = 0; j < k; ++j) {
        Correlation one{read_motion(parts[j]), read_motion(parts[k]), parts.back().formula()};
        const auto is_the_same = [&](const Correlation& other) {
          return std::minmax(one.first, one.second) == std::minmax(other.first, other.second);
        };
        if (one.first == one.second || std::ranges::any_of(all, is_the_same))
          entry.fail(fmt::format("the correlation of {} and {} is known already; give each pair once",
                                 one.first, one.second));
        if (all.size() == most_pairs)
          entry.fail(fmt::format("more correlations than the limit of {}", most_pairs));
        all.push_back(std::move(one));
      }
    }
  }
  return all;
}

void read_overridable_parts(const Field& document, Model& model) {
  if (const auto parameters = document.find("parameters")) read_definitions(*parameters, model.parameters);
  if (const auto initial = document.find("initial")) read_definitions(*initial, model.initial);
  if (const auto switching = document.find("switching")) read_switching(*switching, model.switching);
  if (const auto patches = document.find("patches")) read_patches(*patches, model.patches);
  if (const auto correlations = document.find("correlations"))
    model.correlations = read_correlations(*correlations);
  read_events(document, model);
}

}  // namespace

std::optional<std::pair<std::string, int>> Model::in_one_patch(const std::string& name) const {
  const auto number = find_pattern(name, R"(_([1-9]\d{0,3})$)")
                          ? find_pattern(name, R"(_\d+$)")
                          : find_pattern(name, R"([A-Za-z]([1-9]\d{0,3})$)");
  if (!patches || !number || number->size() == name.size()) return std::nullopt;
  const int patch = std::stoi(std::string(number->substr(number->starts_with('_') ? 1 : 0)));
  if (patch > patch_count()) return std::nullopt;
  return std::pair(name.substr(0, name.size() - number->size()), patch - 1);
}

const std::vector<std::string>& model_keys() {
  static const std::vector<std::string> keys = {
      "format",     "title",  "source",   "parameters", "equations",    "initial",
      "observe",    "signed", "calculus", "switching",  "patches",      "quantities",
      "conditions", "jumps",  "impulses", "history",    "correlations", "$schema"};
  return keys;
}

std::vector<Mention> read_mentions(const Field& list) {
  std::vector<Mention> mentions;
  std::set<std::string> names;
  for (const Field& item : list.one_or_more()) {
    if (mentions.size() == limits::definitions) item.fail("the list is longer than any model can need");
    if (!names.insert(item.name()).second) item.fail("this name is listed twice; keep one");
    mentions.push_back({item.name(), item.place()});
  }
  return mentions;
}

Model read_model(const Field& document) {
  check_format(document);
  document.allow_keys(model_keys());
  Model model{document.place()};
  if (const auto title = document.find("title")) model.title = title->text();
  if (const auto source = document.find("source")) model.source = source->text();
  model.statements = read_statements(document.at("equations"));
  read_overridable_parts(document, model);
  if (model.initial.empty() && document.place().line == 0)
    document.at("initial").fail(R"(name at least one species, such as {"x": 1})");
  if (const auto observe = document.find("observe")) model.observe = read_mentions(*observe);
  if (const auto names = document.find("signed")) model.signed_species = read_mentions(*names);
  if (const auto calculus = document.find("calculus")) {
    model.stratonovich = calculus->choice({"ito", "stratonovich"}) == 1;
    model.states_its_calculus = true;
  }
  if (const auto quantities = document.find("quantities")) model.quantities = read_statements(*quantities);
  if (const auto conditions = document.find("conditions")) {
    for (const Field& condition : conditions->items()) model.conditions.push_back(read_condition(condition));
  }
  return model;
}

void override_model(Model& model, const Field& study) {
  const std::vector<std::string> species = names_of(model.initial);
  read_overridable_parts(study, model);
  for (const Definition& extra : std::span(model.initial).subspan(species.size())) {
    if (const auto part = model.in_one_patch(extra.name); part && index_of(species, part->first) >= 0) continue;
    extra.value.formula.place.fail(fmt::format("the model has no species '{}'; {}Its species: {}.", extra.name,
                                               did_you_mean(extra.name, species), join(species)));
  }
}

}  // namespace brink
