#include "host/input/text_study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "host/formula/lexer.hpp"
#include "host/formula/typography.hpp"
#include "host/input/model.hpp"
#include "host/input/settings.hpp"
#include "host/input/text_values.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/lines.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

// A value pasted from a table may bring its unit, or be a range. Either could pass for a formula.
void refuse_a_tables_entry(std::string_view value, const Place& place) {
  constexpr std::size_t longest = 60;
  constexpr std::string_view of_a_number = "0123456789.";
  const std::size_t digits = value.find_first_not_of(of_a_number);
  if (digits == 0 || digits == std::string_view::npos || value.size() > longest) return;
  constexpr std::string_view dash = "–";
  if (value.substr(digits).starts_with(dash) &&
      value.find_first_not_of(of_a_number, digits + dash.size()) == std::string_view::npos)
    place.fail("this could be a range or a difference; give one value, sweep it, or write - with spaces");
  std::string rest = Formula{place, std::string(value)}.checked([&] { return flatten(value).text(); });
  const std::size_t gap = rest.find(' ');
  if (gap == std::string::npos || !Json::parse(rest.substr(0, gap), nullptr, false).is_number()) return;
  rest.erase(0, gap);
  const bool is_bracketed = trimmed(rest).starts_with('[') || trimmed(rest).starts_with('(');
  std::erase_if(rest, [](char c) { return std::string_view(" ()[]").find(c) != std::string_view::npos; });
  for (const std::string unit :
       {"s", "min", "h", "hr", "hour", "d", "day", "week", "month", "a", "y", "yr", "year"}) {
    const bool is_a_word = unit.size() > 1 && (rest == unit || rest == unit + "s" || rest == "per" + unit);
    if (is_a_word || rest == unit + "^-1" || rest == unit + "s^-1" || (is_bracketed && rest == "1/" + unit))
      place.fail(
          "this could be a unit or a factor; leave a unit out or put it after #, and write * before a factor");
  }
}

class TextReader {
 public:
  TextReader(std::string_view text, const std::string& file, Origins& origins)
      : text_(text), file_(file), origins_(origins) {}

  // Lines of the form "key: value" are settings. All else is mathematics.
  Json read() && {
    struct Setting {
      std::string key;
      std::string value;
      Place place;
    };
    std::vector<Setting> settings;
    std::string mathematics(text_);
    for (std::size_t start = 0, end = 0; start < text_.size(); start = end + 1) {
      end = std::min(text_.find('\n', start), text_.size());
      const std::string_view row = text_.substr(start, end - start);
      const std::size_t colon = row.find(':');
      const std::string key = plain_word(row.substr(0, std::min(colon, limits::name_length)));
      if (colon == std::string_view::npos || row.substr(colon).starts_with(":=") ||
          !is_name(key.substr(0, key.find('.'))) || key.find('=') != std::string::npos)
        continue;
      settings.push_back({key, std::string(row.substr(colon + 1)), place_at(start)});
      std::fill_n(mathematics.begin() + static_cast<std::ptrdiff_t>(start), row.size(), ' ');
      names_a_model_ = names_a_model_ || lower_case(key) == "model";
    }
    if (settings.size() > limits::definitions)
      place_at(0).fail(fmt::format("more settings than the limit of {}", limits::definitions));
    if (!names_a_model_) document_["model"] = {{"equations", Json::array()}, {"initial", Json::object()}};
    for (const auto& [key, value, place] : settings) set(key, value, place);
    const std::vector<PastedLine> lines = lines_in(mathematics);
    if (lines.size() > 3 * limits::definitions)
      place_at(0).fail(fmt::format("more definitions than the limit of {} of each kind", limits::definitions));
    for (const PastedLine& line : lines) define(line);
    if (!names_a_model_ && document_["model"]["equations"].empty())
      place_at(0).fail(
          "there is no equation here; write one such as 'dx = x(1 - x) dt + 0.3 x dB', or name a model with "
          "'model: holling2'");
    return std::move(document_);
  }

 private:
  // Positions mostly ascend, so it counts on from the last.
  Place place_at(std::size_t position) {
    if (position < last_position_) last_position_ = 0;
    last_place_ = (last_position_ == 0 ? Place{file_, "", 1, 1} : last_place_)
                      .within(text_.substr(last_position_), position - last_position_);
    last_position_ = position;
    return last_place_;
  }

  // The value at a path, which is made if need be. A model's own keys lie within it.
  Json& at(std::vector<std::string> steps, const Place& place) {
    if (!names_a_model_ && index_of(model_keys(), steps[0]) >= 0) steps.insert(steps.begin(), "model");
    Json* value = &document_;
    std::string path;
    for (const std::string& step : steps) {
      const bool is_item = step == "+" || step == "last";
      if (!value->is_null() && (is_item ? !value->is_array() : !value->is_object()))
        place.fail("this is given twice; keep one");
      if (step == "+" || (is_item && value->empty())) value->push_back(nullptr);
      path += is_item ? fmt::format("[{}]", value->size() - 1) : (path.empty() ? "" : ".") + step;
      value = is_item ? &value->back() : &(*value)[step];
      origins_.in_text.try_emplace(path, Place{file_, path, place.line, place.column});
    }
    return *value;
  }

  void put(const std::vector<std::string>& steps, const Json& value, const Place& place) {
    Json& target = at(steps, place);
    if (!value.is_object() || value.contains("by_regime") || value.contains("by_patch")) {
      if (!target.is_null()) place.fail(fmt::format("'{}' is given twice; keep one", steps.back()));
      target = value;
      return;
    }
    for (const auto& [key, part] : value.items()) {
      std::vector<std::string> inner = steps;
      std::ranges::replace(inner, std::string("+"), std::string("last"));
      inner.push_back(key);
      put(inner, part, place);
    }
  }

  void set(const std::string& key, std::string_view value, const Place& place) {
    std::vector<std::string> steps;
    for (const std::string_view step : split_outside_brackets(key, "."))
      steps.emplace_back(steps.empty() ? lower_case(step) : std::string(step));
    if (std::ssize(steps) > limits::nesting) place.fail("no key nests this deep");
    const std::string first = steps[0];
    const std::string parent = steps.size() > 1 ? steps[steps.size() - 2] : "";
    const bool is_prose = index_of({"title", "source", "model", "condition"}, key) >= 0 ||
                          (first == "condition" && steps.back() != "require");
    const std::size_t comment = is_prose ? value.size() : std::min(value.find_first_of("#%"), value.size());
    if (value.substr(comment).starts_with('%') && is_per_cent(value, comment))
      place.fail(std::string("this % could be per cent or a comment; ") + per_cent_advice);
    value = trimmed(value.substr(0, comment));
    if (first == "condition") {
      steps.insert(steps.erase(steps.begin()), {"conditions", steps.size() == 1 ? "+" : "last"});
      if (steps.size() == 2) steps.emplace_back("name");
      if (!is_prose) steps.emplace_back("+");
      return put(steps, value, place);
    }
    if (is_prose) return put(steps, value, place);
    if (key == "quantity") return put({"quantities", "+"}, value, place);
    if (key == "impulse") return put({"impulses", "+"}, impulse_in(value, place), place);
    if (steps.size() == 1 && index_of({"boundary", "optimize", "sweep"}, first) >= 0)
      return set_range(first, text_range(value, place), place);
    const bool has_entries =
        index_of({"time", "simulate", "accuracy", "extinction_threshold", "switching", "patches", "history"},
                 steps.back()) >= 0 ||
        index_of({"jumps", "marks", "dispersal", "migration"}, parent) >= 0;
    const std::vector<std::string> known = known_keys();
    if (index_of(known, first) < 0)
      place.fail(
          fmt::format("unknown key '{}'; {}Keys here: {}.", first, did_you_mean(first, known), join(known)));
    put(steps, has_entries && is_text_entry(value) ? text_entries(value, place) : text_value(value, place),
        place);
  }

  static std::vector<std::string> known_keys() {
    std::vector<std::string> keys = all_keys();
    keys.insert(keys.end(), {"source", "observe", "signed", "calculus", "condition", "quantity", "impulse"});
    std::erase_if(keys, [](const std::string& key) {
      return index_of({"run", "$schema", "impulses"}, key) >= 0;
    });
    return keys;
  }

  // What has a = is a species' new value.
  static Json impulse_in(std::string_view text, const Place& place) {
    Json impulse = Json::object();
    for (std::string_view item : split_outside_brackets(text, ",")) {
      item = trimmed(item);
      const bool is_new_value = item.find('=') != std::string_view::npos && !item.starts_with("when ");
      (is_new_value ? impulse["set"] : impulse).merge_patch(text_entries(item, place));
    }
    return impulse;
  }

  void set_range(const std::string& key, Json range, const Place& place) {
    constexpr int usual_count = 21;
    if (key != "sweep") return put({key}, range, place);
    const std::string name = range["parameter"];
    range.erase("parameter");
    if (!range.contains("values") && !range.contains("count")) range["count"] = usual_count;
    put({key, name}, range.contains("values") ? range["values"] : range, place);
  }

  void define(const PastedLine& line) {
    const Place place = place_at(line.start);
    const LeftSide left = Formula{place, line.text}.checked([&] { return left_side_of(line.text); });
    const std::string_view right = trimmed(std::string_view(line.text).substr(left.right_start));
    if (right.empty()) place.fail(fmt::format("'{}' has no value; fill it in after the =", left.name));
    const Place value_place = place.within(line.text, right.data() - line.text.data());
    refuse_a_tables_entry(right, value_place);
    const bool is_listed = right.ends_with(" by regime") || right.ends_with(" by patch");
    const bool is_number = Json::parse(right, nullptr, false).is_number() &&
                           left.form == LeftSide::Form::value && left.arguments.empty();
    if (left.form == LeftSide::Form::start || is_listed || is_number ||
        (names_a_model_ && left.form == LeftSide::Form::value))
      return put({left.form == LeftSide::Form::start ? "initial" : "parameters", left.name},
                 is_listed ? text_value(right, value_place) : Json(right), value_place);
    if (names_a_model_) place.fail("this study names its model, so it can give values but no equations");
    put({"equations", "+"}, line.text, place);
  }

  std::string_view text_;
  const std::string& file_;
  Origins& origins_;
  Json document_ = Json::object();
  bool names_a_model_ = false;
  std::size_t last_position_ = 0;
  Place last_place_;
};

}  // namespace

bool is_plain_text(std::string_view text, const std::string& file) {
  if (lower_case(file).ends_with(".json")) return false;
  for (text = trimmed(text); text.starts_with('#') || text.starts_with("//") || text.starts_with("```");)
    text = trimmed(text.substr(std::min(text.find('\n'), text.size())));
  if (text.starts_with('{') || text.starts_with("/*")) return text.starts_with("{\\");
  return lower_case(file).ends_with(".brink") || (text.find_first_of("=:") < text.find_first_of("{\"")) ||
         text.starts_with('\\') || text.starts_with('$');
}

Json parse_plain_text(std::string_view text, const std::string& file, Origins& origins) {
  return TextReader(text, file, origins).read();
}

}  // namespace brink
