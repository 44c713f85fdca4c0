#include "host/session/wording.hpp"
#include "host/input/formulas.hpp"
#include "host/notation/left_side.hpp"
#include "host/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

namespace brink {
namespace {

std::string source_of(const Value& value) {
  std::vector<std::string> items;
  for (const Value& item : value.items) items.push_back(source_of(item));
  if (!items.empty()) return "(" + join(items) + ")";
  std::string typed = value.formula.as_typed();
  if (const std::string_view sign = equals_sign_in(typed); !sign.empty())
    typed.erase(0, sign.data() - typed.data() + sign.size());
  std::ranges::replace(typed, '\n', ' ');
  return std::string(trimmed(typed));
}

std::string value_in_words(const Parameters& parameters, const PointValues& values,
                           const std::vector<int>& slots_by_patch) {
  std::vector<std::string> by_patch;
  for (const int slot : slots_by_patch) {
    std::vector<std::string> by_regime;
    for (const std::vector<double>& slots : values.slots)
      by_regime.push_back(fmt::format("{:.6g}", slots[slot]));
    by_patch.push_back(parameters.switches(slot) ? "(" + join(by_regime) + ") by regime" : by_regime[0]);
  }
  return std::ranges::count(by_patch, by_patch[0]) < std::ssize(by_patch) ? "(" + join(by_patch) + ") by patch"
                                                                          : by_patch[0];
}

}  // namespace

std::string title_of(const StudyData& study) {
  if (!study.title.empty()) return study.title;
  return study.model.title.empty() ? std::filesystem::path(study.place.file).stem().string()
                                   : study.model.title;
}

std::vector<std::string> values_beside_sources(const Problem& problem, bool only_worked_out) {
  const Model& model = problem.study.model;
  const Parameters& parameters = problem.parameters;
  const Grid& grid = parameters.grid();
  const PointValues values = parameters.at(grid.point(0));
  std::vector<std::string> lines;
  const auto add = [&](const std::string& name, const Value& value, const std::function<int(int)>& slot_in) {
    bool is_worked_out = false;
    for_each_entry(value, [&](const Formula& entry) {
      is_worked_out =
          is_worked_out || (!entry.text.empty() &&
                            !find_pattern(source_of({.formula = entry}), R"(^[-+]?[\d.]+(?:[eE][-+]?\d+)?$)"));
    });
    if (only_worked_out && (!is_worked_out || index_of(names_of(grid.axes), name) >= 0)) return;
    std::vector<int> slots(model.patch_count());
    for (int patch = 0; patch < model.patch_count(); ++patch) slots[patch] = slot_in(patch);
    const bool varies = !parameters.axes_behind({problem.typed.graph->leaf(Op::parameter, slots[0])}).empty();
    const Place& place = value.formula.place;
    const std::string where =
        place.line > 0 ? fmt::format("line {}", place.line) : (place.file == "--set" ? place.file : place.path);
    lines.push_back(fmt::format("{:<24} from {}{}",
                                fmt::format("{} = {}{}", name, value_in_words(parameters, values, slots),
                                            varies ? grid.at(grid.point(0)) : ""),
                                is_worked_out ? source_of(value) + ", in " : "", where));
  };
  for (const Definition& one : model.parameters)
    add(one.name, one.value, [&](int patch) { return parameters.slot_of(one.name, patch); });
  for (int s = 0; s < std::ssize(model.initial); ++s)
    add(model.initial[s].name + "(0)", model.initial[s].value,
        [&](int patch) { return parameters.initial_slot(s, patch); });
  return lines;
}

std::vector<std::string> as_understood(const Problem& problem) {
  const Model& model = problem.study.model;
  std::vector<std::string> notes = model.log.notes;
  constexpr int most_shown = 12;
  std::string text;
  int count = 0;
  for (const Statement& statement : model.statements) {
    if (statement.formula.state == Formula::State::rewritten && ++count <= most_shown)
      text += "\n  " + statement.formula.text;
  }
  if (count > most_shown) text += "\n  and more, which run.json has";
  if (!text.empty())
    notes.push_back(fmt::format("the equations, as understood in {}'s calculus:{}",
                                model.stratonovich ? "Stratonovich" : "Ito", text));
  if (const std::vector<std::string> values = values_beside_sources(problem, true); !values.empty())
    notes.push_back("the values, as worked out:\n  " + join(values, "\n  "));
  return notes;
}

std::string failure_advice(const StudyData& study, double step) {
  std::string advice = fmt::format("try a smaller step, such as --set time.step={:.3g}", step / 10);
  if (!study.scheme().takes_logarithms) advice += ", or the scheme log-milstein, which cannot go negative";
  if (study.precision == Precision::single) advice += "; for populations past 1e38, try precision=double";
  if (std::any_of(study.model.impulses.begin(), study.model.impulses.end(),
                  [](const Impulse& one) { return one.when.has_value(); }))
    return "an impulse with 'when' is repeated for as long as its condition holds, so check that it makes that "
           "false. If it does, " +
           advice;
  if (!study.scheme().cuts_steps)
    return advice + ". If that does not help, the equations themselves may blow up";
  return "steps were already shortened wherever paths moved fast, so most likely the equations themselves blow "
         "up, or "
         "lead to where a formula has no value. If they are only very stiff, " +
         advice;
}

}  // namespace brink
