#include <fmt/core.h>
#include <algorithm>

#include "host/input/field.hpp"
#include "host/input/model.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

std::vector<Formula> read_formulas(const Field& list) {
  std::vector<Formula> formulas;
  for (const Field& item : list.one_or_more()) {
    if (formulas.size() == limits::listed_values)
      list.fail(fmt::format("the list is longer than the limit of {}", limits::listed_values));
    formulas.push_back(item.formula());
  }
  if (formulas.empty()) list.fail("the list is empty; give at least one value");
  return formulas;
}

MarkLaw read_mark(const std::string& name, const Field& field) {
  static const std::vector<std::string> forms = {"[low, high]", "[mean, sd]", "one number, the mean",
                                                 "[shape, scale]"};
  std::vector<std::string> keys = law_names;
  keys.emplace_back("weights");
  field.allow_keys(keys);
  const auto is_given = [&](const std::string& law) { return field.find(law).has_value(); };
  if (std::count_if(law_names.begin(), law_names.end(), is_given) != 1)
    field.fail(fmt::format(R"(give one law, such as {{"uniform": [-0.5, 0]}}. Laws: {}.)", join(law_names)));
  const auto law = std::find_if(law_names.begin(), law_names.end(), is_given);
  MarkLaw mark{name, field.place(), static_cast<MarkLaw::Kind>(law - law_names.begin()),
               read_formulas(field.at(*law))};
  if (mark.kind != MarkLaw::Kind::values &&
      mark.numbers.size() != (mark.kind == MarkLaw::Kind::exponential ? 1 : 2))
    field.at(*law).fail("expected " + forms[static_cast<int>(mark.kind)]);
  if (const auto weights = field.find("weights")) {
    if (mark.kind != MarkLaw::Kind::values) weights->fail("'weights' goes with 'values'");
    mark.weights = read_formulas(*weights);
    if (mark.weights.size() != mark.numbers.size())
      weights->fail(fmt::format("expected {} weights, one for each value", mark.numbers.size()));
  }
  return mark;
}

// The item of this name, which is added if there is none.
template <class Named>
Named& entry_named(std::vector<Named>& all, Named blank) {
  const int known = index_of(names_of(all), blank.name);
  return known >= 0 ? all[known] : all.emplace_back(std::move(blank));
}

void read_jump(const Field& field, JumpProcess& process) {
  field.allow_keys({"rate", "compensated", "marks"});
  const bool is_new = process.rate.text.empty();
  if (is_new || field.find("rate")) process.rate = field.at("rate").formula();
  if (const auto compensated = field.find("compensated")) {
    process.is_compensated = compensated->flag();
    process.lacks_compensation.reset();
  } else if (is_new) {
    process.lacks_compensation = field.place();
  }
  if (const auto marks = field.find("marks")) {
    for (const auto& [name, law] : marks->named_entries())
      entry_named(process.marks, {name, law.place()}) = read_mark(name, law);
  }
}

// Times that are all plain numbers may come in any order.
std::vector<Formula> read_times(const Field& list) {
  std::vector<Formula> times = read_formulas(list);
  if (std::all_of(times.begin(), times.end(),
                  [](const Formula& time) { return time.syntax.kind == Syntax::Kind::number; }))
    std::stable_sort(times.begin(), times.end(),
                     [](const Formula& a, const Formula& b) { return a.syntax.value < b.syntax.value; });
  return times;
}

Impulse read_impulse(const Field& field) {
  field.allow_keys({"every", "first", "at", "when", "set"});
  Impulse impulse{field.place()};
  const std::vector<std::string> timings = {"every", "at", "when"};
  if (std::count_if(timings.begin(), timings.end(),
                    [&](const std::string& key) { return field.find(key).has_value(); }) != 1)
    field.fail(R"(say when, by one of "every": period, "at": [times] and "when": "x > limit")");
  if (const auto every = field.find("every")) impulse.every = every->formula();
  if (const auto first = field.find("first")) {
    if (!impulse.every) first->fail("'first' goes with 'every'");
    impulse.first = first->formula();
  }
  if (const auto at = field.find("at")) impulse.at = read_times(*at);
  if (const auto when = field.find("when")) {
    Formula& condition = impulse.when.emplace(Formula{when->place(), when->text()});
    condition.read(parse_inequality);
  }
  for (const auto& [name, value] : field.at("set").named_entries())
    impulse.new_values.push_back({name, value.formula()});
  if (impulse.new_values.empty())
    field.at("set").fail(R"(give a species its new value, as in {"x": "(1 - p)*x"})");
  return impulse;
}

}  // namespace

void read_events(const Field& document, Model& model) {
  if (const auto jumps = document.find("jumps")) {
    for (const auto& [name, process] : jumps->named_entries())
      read_jump(process, entry_named(model.jumps, {name}));
  }
  if (const auto impulses = document.find("impulses")) {
    model.impulses.clear();
    for (const Field& impulse : impulses->one_or_more()) model.impulses.push_back(read_impulse(impulse));
  }
  if (const auto history = document.find("history")) {
    for (const auto& [name, value] : history->named_entries())
      entry_named(model.history, {name, {}}).formula = value.formula();
  }
}

}  // namespace brink
