#include "host/input/text_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/input/settings.hpp"
#include "host/input/study.hpp"
#include "host/input/text_values.hpp"
#include "host/notation/left_side.hpp"
#include "host/notation/trimmings.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

struct Setting {
  std::vector<std::string> steps;  // of the key
  std::string_view whole;
  const Place& place;
  TextDocument& document;

  void put(const std::vector<std::string>& path, const Json& json) const { document.put(path, json, place); }

  std::string_view value() const {
    const std::size_t comment = std::min({whole.find_first_of("#%"), whole.find("//"), whole.size()});
    if (whole.substr(comment).starts_with('%') && is_per_cent(whole, comment))
      place.fail(std::string("this % could be per cent or a comment; ") + per_cent_advice);
    return trimmed(whole.substr(0, comment));
  }

  // Words may hold a #, so their comment must be set off by two spaces.
  std::string_view words() const {
    return trimmed(whole.substr(
        0, whole.size() - find_pattern(whole, R"(\S((?:\s\s+|\t)(?:#|%|//) .*)$)").value_or("").size()));
  }
};

void read_words(const Setting& setting) { setting.put(setting.steps, setting.words()); }

void read_condition(const Setting& setting) {
  std::vector<std::string> steps = setting.steps;
  steps.insert(steps.erase(steps.begin()), {"conditions", setting.steps.size() == 1 ? "+" : "last"});
  const bool is_a_formula = steps.back() == "require";
  if (is_a_formula || steps.size() == 2) steps.emplace_back(is_a_formula ? "+" : "name");
  setting.put(steps, is_a_formula ? setting.value() : setting.words());
}

void read_quantity(const Setting& setting) { setting.put({"quantities", "+"}, setting.value()); }

// What has a = is a species' new value.
void read_impulse(const Setting& setting) {
  Json impulse = Json::object();
  for (std::string_view item : split_outside_brackets(setting.value(), ",")) {
    item = trimmed(item);
    const bool is_new_value = item.find('=') != std::string_view::npos && !item.starts_with("when ");
    Json& target = is_new_value ? impulse["set"] : impulse;
    const Json entries = text_entries(item, setting.place);
    if (target.contains(entries.begin().key()))
      setting.document.warn(
          setting.place,
          fmt::format("'{}' is given twice, and only the last counts; keep one", entries.begin().key()));
    target.merge_patch(entries);
  }
  setting.put({"impulses", "+"}, impulse);
}

void read_correlation(const Setting& setting) {
  const std::string_view text = setting.value();
  const std::size_t equals = text.find('=');
  const std::vector<std::string_view> motions = split_outside_brackets(text.substr(0, equals), ",");
  if (equals == std::string_view::npos || motions.size() < 2)
    setting.place.fail("expected two Brownian motions and their correlation, such as 'dB1, dB2 = 0.5'");
  Json entry = motions;
  entry.push_back(trimmed(text.substr(equals + 1)));
  setting.put({"correlations", "+"}, entry);
}

void read_search(const Setting& setting) {
  setting.put(setting.steps, text_range(setting.value(), setting.place));
}

void read_axis(const Setting& setting) {
  constexpr int usual_count = 21;
  Json range = text_range(setting.value(), setting.place);
  const std::string name = range["parameter"];
  range.erase("parameter");
  if (!range.contains("values") && !range.contains("count")) range["count"] = usual_count;
  setting.put({"sweep", name}, range.contains("values") ? range["values"] : range);
}

// The keys that have a form of their own.
constexpr std::array<std::pair<std::string_view, void (*)(const Setting&)>, 10> kinds_of_setting = {
    {{"title", read_words},
     {"source", read_words},
     {"model", read_words},
     {"condition", read_condition},
     {"quantity", read_quantity},
     {"impulse", read_impulse},
     {"correlation", read_correlation},
     {"boundary", read_search},
     {"optimize", read_search},
     {"sweep", read_axis}}};

// Any other is a key of the JSON.
void read_key(const Setting& setting) {
  const std::vector<std::string>& steps = setting.steps;
  std::vector<std::string> known = all_keys();
  known.insert(known.end(),
               {"source", "observe", "signed", "calculus", "condition", "quantity", "impulse", "correlation"});
  std::erase_if(known, [](const std::string& key) {
    return index_of({"run", "$schema", "impulses", "correlations"}, key) >= 0;
  });
  if (index_of(known, steps[0]) < 0)
    setting.place.fail(
        fmt::format("unknown key '{}'; {}A parameter takes = in place of the colon. Keys here: {}.", steps[0],
                    did_you_mean(steps[0], known), join(known)));
  const bool has_entries =
      index_of({"time", "simulate", "accuracy", "extinction_threshold", "switching", "patches", "history"},
               steps.back()) >= 0 ||
      index_of({"jumps", "marks", "dispersal", "migration"}, steps.size() > 1 ? steps[steps.size() - 2] : "") >=
          0;
  const std::string_view value = setting.value();
  setting.put(steps, has_entries && is_text_entry(value) ? text_entries(value, setting.place)
                                                         : text_value(value, setting.place));
}

}  // namespace

void read_setting(const TextSetting& setting, TextDocument& document) {
  std::vector<std::string> steps;
  for (const std::string_view step : split_outside_brackets(setting.key, "."))
    steps.emplace_back(steps.empty() ? lower_case(step) : std::string(step));
  if (std::ssize(steps) > limits::nesting) setting.place.fail("no key nests this deep");
  const auto* const kind =
      std::ranges::find(kinds_of_setting, steps[0], [](const auto& one) { return one.first; });
  const bool has_its_own_form =
      kind != kinds_of_setting.end() && (steps.size() == 1 || steps[0] == "condition");
  (has_its_own_form ? kind->second : read_key)({steps, setting.value, setting.place, document});
}

}  // namespace brink
