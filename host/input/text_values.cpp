#include "host/input/text_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "host/notation/flatten.hpp"
#include "host/notation/left_side.hpp"
#include "host/notation/lexer.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// A comma between two whole numbers, with no space, may be a decimal one. It is none where all the commas are
// alike and there are several, or where the length of the list is checked later.
std::vector<std::string_view> items_in(std::string_view text, const Place& place, bool is_counted = false) {
  if (find_pattern(text, R"(^\s*[1-9]\d{0,2}(?:,\d{3})*,0\d\d(?:,\d{3})*\s*$)") &&
      std::ranges::count(text, ',') > 1)
    return {text};
  std::vector<std::string_view> items = split_outside_brackets(text, ",");
  const bool is_a_tight_list =
      text.find(", ") == std::string_view::npos && !find_pattern(text, R"(,0\d)") &&
      (is_counted || (items.size() > 2 && std::set(items.begin(), items.end()).size() == items.size()));
  constexpr std::string_view digits = "0123456789";
  for (std::size_t k = 1; k < items.size() && !is_a_tight_list; ++k) {
    const std::string_view before = items[k - 1].substr(items[k - 1].find_last_not_of(digits) + 1);
    const std::string_view after = items[k].substr(0, items[k].find_first_not_of(digits));
    const bool has_a_point =
        items[k - 1].find('.') != std::string_view::npos || items[k].find('.') != std::string_view::npos;
    if (!before.empty() && !after.empty() && !has_a_point)
      place.fail(fmt::format(
          "this could be a decimal comma, or part two numbers; {} For two, write {}, {} with a space.",
          comma_advice(before, after), before, after));
  }
  return items;
}

// What stands between the brackets, if one pair holds all of the text.
std::optional<std::string_view> inside_of(std::string_view text) {
  int depth = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    depth += text[k] == '(' || text[k] == '[' ? 1 : (text[k] == ')' || text[k] == ']' ? -1 : 0);
    if (depth == 0) return k > 0 && k + 1 == text.size() ? std::optional(text.substr(1, k - 1)) : std::nullopt;
  }
  return std::nullopt;
}

Json list_of(std::string_view text, const Place& place, int depth, bool is_counted = true) {
  Json list = Json::array();
  for (const std::string_view item : items_in(text, place, is_counted))
    list.push_back(text_value(item, place, depth + 1));
  return list;
}

}  // namespace

Json text_value(std::string_view text, const Place& place, int depth, bool is_counted) {
  if (depth > limits::nesting)
    place.fail(fmt::format("values nest deeper than the limit of {}", limits::nesting));
  text = trimmed(text);
  if (text.empty()) place.fail("a value is missing here");
  for (const std::string way : {"regime", "patch"}) {
    const std::string ending = " by " + way;
    if (!text.ends_with(ending)) continue;
    if (const auto inside = inside_of(trimmed(text.substr(0, text.size() - ending.size()))))
      return {{"by_" + way, list_of(*inside, place, depth)}};
  }
  const std::string_view inside = inside_of(text).value_or(text);
  if (const std::vector<std::string_view> rows = split_outside_brackets(inside, ";"); rows.size() > 1) {
    Json matrix = Json::array();
    for (const std::string_view row : rows) {
      if (!trimmed(row).empty()) matrix.push_back(list_of(row, place, depth));
    }
    return matrix;
  }
  if (items_in(inside, place, is_counted).size() > 1) return list_of(inside, place, depth, is_counted);
  const Json number = Json::parse(text, nullptr, false);
  return number.is_number() ? number : Json(text);
}

bool is_text_entry(std::string_view text) {
  const std::size_t end = text.find_first_of(" =");
  const std::string_view rest = end == std::string_view::npos ? "" : trimmed(text.substr(end));
  return !rest.empty() && is_name(flat_name(text.substr(0, end))) &&
         std::string_view("*/^+").find(rest[0]) == std::string_view::npos;
}

Json text_entries(std::string_view text, const Place& place) {
  Json entries = Json::object();
  for (std::string_view item : items_in(text, place)) {
    item = trimmed(item);
    const std::size_t end = std::min(item.find_first_of(" ="), item.size());
    const std::string key = flat_name(item.substr(0, end));
    if (!is_name(key))
      place.fail(
          fmt::format("expected a key and its value, such as 'end 200', and found '{}'; put a list in brackets",
                      item.substr(0, limits::name_length)));
    if (entries.contains(key)) place.fail(fmt::format("'{}' is given twice; keep one", key));
    if (entries.size() == limits::definitions)
      place.fail(fmt::format("more keys than the limit of {}", limits::definitions));
    std::string_view value = trimmed(item.substr(end));
    if (value.starts_with('=')) value.remove_prefix(1);
    entries[key] = value.empty()
                       ? Json(true)
                       : text_value(value, place, 0, index_of({"uniform", "normal", "gamma"}, key) >= 0);
  }
  return entries;
}

Json text_range(std::string_view text, const Place& place) {
  const std::size_t from = text.find(" from ");
  const std::size_t to = text.find(" to ");
  if (const std::size_t equals = text.find('='); equals < from)
    return {{"parameter", flat_name(text.substr(0, equals))},
            {"values", text_value(text.substr(equals + 1), place)}};
  if (from == std::string_view::npos || to == std::string_view::npos || to < from)
    place.fail("expected a parameter and its range, such as 'sigma from 0 to 2'");
  Json range = text_entries(fmt::format("{},{}", text.substr(from, to - from), text.substr(to)), place);
  range["parameter"] = flat_name(text.substr(0, from));
  return range;
}

}  // namespace brink
