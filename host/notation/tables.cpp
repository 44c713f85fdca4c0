#include "host/notation/tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/formula/syntax.hpp"
#include "host/formula/typography.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/left_side.hpp"
#include "host/notation/trimmings.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// In plain characters, if it can be.
std::string spelled(std::string_view cell) {
  try {
    return flatten(cell).text();
  } catch (const FormulaError&) {
    return plain_word(cell);
  }
}

std::string_view bare_cell(std::string_view cell) {
  cell = trimmed(cell);
  while (cell.size() > 2 && cell[0] == cell.back() &&
         std::string_view("*`\"").find(cell[0]) != std::string_view::npos)
    cell = trimmed(cell.substr(1, cell.size() - 2));
  return cell;
}

// A number starts it, and it is no unit such as 1/day or description such as 1/lifespan.
bool could_be_a_value(std::string_view cell) {
  const std::string text = spelled(cell);
  return find_pattern(text, R"(^[\s(]*[-+]?\s*\.?\d)") &&
         !find_pattern(text, R"(^[\s(]*1[\s)]*/[\s(]*(?:[A-Za-z]{3}|[dhys]\b|yr))");
}

// 2 for a symbol such as K, β₁ or x(0), 1 for any other name, and otherwise 0.
int likeness_to_a_name(std::string_view cell) {
  const std::string name = flat_name(cell.ends_with("(0)") ? cell.substr(0, cell.size() - 3) : cell);
  const std::string stem = name.substr(0, name.find_first_of("_0123456789"));
  return !is_name(name)
             ? 0
             : (stem.size() == 1 || !greek_letter(stem.starts_with("var") ? stem.substr(3) : stem).empty() ? 2
                                                                                                           : 1);
}

std::vector<std::string_view> cells_between(std::string_view row, char separator) {
  std::vector<std::string_view> cells = split_outside_brackets(row, {&separator, 1});
  std::ranges::transform(cells, cells.begin(), bare_cell);
  return cells;
}

// A PDF leaves only spaces: the name and the description come word by word, and then the value with all that
// follows it.
std::vector<std::string_view> cells_without_separators(std::string_view row) {
  std::vector<std::string_view> cells;
  const bool has_wide_gaps = row.find("  ") != std::string_view::npos;
  while (!(row = trimmed(row)).empty()) {
    const std::size_t end =
        has_wide_gaps ? row.find("  ") : (could_be_a_value(row) ? row.size() : row.find(' '));
    cells.push_back(row.substr(0, end));
    row.remove_prefix(cells.back().size());
  }
  return cells;
}

using Cells = std::vector<std::string_view>;

std::optional<std::size_t> column_headed(const char* pattern, const Cells& heading) {
  const auto is_it = [&](std::string_view cell) { return find_pattern(lower_case(cell), pattern).has_value(); };
  if (std::ranges::count_if(heading, is_it) != 1) return std::nullopt;
  return std::ranges::find_if(heading, is_it) - heading.begin();
}

// Without a heading, only a range around the value may stand beside it.
std::string_view value_in(const Cells& cells, const Cells& heading, std::string_view row) {
  if (const auto column =
          column_headed(R"(^(?!.*(?:range|source|ref)).*(?:value|baseline|estimate|default))", heading))
    return find_pattern(spelled(cells[*column]), R"(^[\s-]*$|[A-Za-z]{4}(?!.*\d))") &&
                   !could_be_a_value(cells[*column]) && likeness_to_a_name(cells[*column]) < 2
               ? ""
               : cells[*column];
  Cells values;
  std::ranges::copy_if(cells, std::back_inserter(values), could_be_a_value);
  const double first = values.empty() ? 0 : std::strtod(spelled(values[0]).c_str(), nullptr);
  for (std::size_t k = 1; k < values.size(); ++k) {
    const std::string other = spelled(values[k]);
    const auto low = find_pattern(other, R"(^\(?([\d.]+) *(?:-+|,|to) *[\d.]+\)?$)");
    if (low && std::strtod(low->data(), nullptr) <= first &&
        first <= std::strtod(find_pattern(other, R"([\d.]+\)?$)").value_or("0").data(), nullptr))
      continue;
    throw FormulaError(
        values[k].data() - row.data(),
        fmt::format("the value in this row could be {} or {}", values[0], values[k]),
        "keep one, or give the table a heading with one column called 'value'. Numbers take a decimal point.");
  }
  return values.empty() ? "" : values[0];
}

// Such as the r of "Growth rate (r)".
std::string_view name_in(std::string_view cell) {
  const auto inner = find_pattern(cell, R"(^[A-Za-z][A-Za-z -]{3,}(?:\(|, ) *([^\s()]+(?:\(0\))?) *\)?$)");
  return inner && likeness_to_a_name(*inner) == 2 ? *inner : cell;
}

// What else in a row or its heading may change the value.
std::string doubt_of(std::string_view value, const Cells& cells, const Cells& heading) {
  if (find_pattern(value, R"(^[\d.]+ ?[a-z]$)")) return "its last letter could be a footnote or a unit";
  for (const Cells* row : {&cells, &heading}) {
    for (const std::string_view cell : *row) {
      if (cell.data() != value.data() &&
          find_pattern(
              spelled(cell),
              R"(^[^A-Za-z]*(?:%|‰|[x*] *10|10\^|per ?cent|per \d|(?:in )?(?:thousand|million)s?\b)|\([^A-Za-z]*(?:%|10\^))"))
        return fmt::format("'{}' may scale it", cell);
    }
  }
  const auto says = [&](const char* pattern) {
    return std::ranges::any_of(
        cells, [&](std::string_view cell) { return find_pattern(lower_case(cell), pattern).has_value(); });
  };
  return says(R"(\brate\b)") && says(R"(^[\d. ]*(?:hour|day|week|month|year)s$)")
             ? "it is called a rate, yet is given as a time"
             : "";
}

}  // namespace

bool is_a_unit(std::string_view typed) {
  return find_pattern(
             spelled(typed),
             R"(^(?:[\s()\[\]*/]|\^[\s(]*-?\d|-\d|1(?=[\s)]*/)|(?:per|capita|(?:sec|second|min|minute|hr|hour|day|week|month|yr|year|individual|person|cell)s?|people|ind|ha|[kmc]?[gm]|m?[lL]|[sdhay])\b)+$)") &&
         find_pattern(spelled(typed), "[A-Za-z]");
}

std::string_view TableReader::without_unit(std::string_view value) const {
  value = without_ending(value);
  for (std::size_t end = 0; end < value.size(); ++end) {
    const std::string unit = spelled(value.substr(end));
    const auto letters = find_pattern(unit, "[A-Za-z]+");
    if ((end > 0 && value[end] != ' ' && value[end] != '/' && value[end] != '\\') ||
        !is_a_unit(value.substr(end)) || defined_.contains(std::string(letters.value_or(""))))
      continue;
    return trimmed(value.substr(0, end));
  }
  return value;
}

std::optional<std::vector<TableReader::Entry>> TableReader::read(std::string_view row) {
  constexpr std::size_t longest_row = 1000;
  std::string_view inside = trimmed(row);
  if (inside.size() > longest_row) return std::nullopt;
  if (find_pattern(inside, R"(^[-|:+= ]*(?:---|-:?\|)[-|:+= ]*$|^Table [A-Z]?\d+\b[^=]*$)"))
    return std::vector<Entry>();
  if (inside.size() > 1 && inside.starts_with('|') && inside.ends_with('|'))
    inside = inside.substr(1, inside.size() - 2);
  const std::string_view separators = equals_sign_in(inside).empty() ? "|&\t;," : "|&\t";
  const auto* const separator = std::ranges::find_if(separators, [&](char c) {
    return cells_between(inside, c).size() > 1 && (c != ',' || could_be_a_value(cells_between(inside, c)[1]) ||
                                                   !could_be_a_value(cells_without_separators(inside).back()));
  });
  const bool is_spaced = separator == separators.end();
  const Cells cells = is_spaced ? cells_without_separators(inside) : cells_between(inside, *separator);
  if (cells.size() < 2 || !equals_sign_in(is_spaced ? inside : cells[0]).empty() || cells[1].starts_with('='))
    return std::nullopt;
  // Outside a value, only a formula has these signs.
  const auto has_signs = [](std::string_view cell) {
    return find_pattern(spelled(cell), R"(^\s*[-+/]|[-+/]\s*$|\+)").has_value();
  };
  if (cells[0].empty() ||
      (is_spaced ? std::any_of(cells.begin(), cells.end() - 1, has_signs) : has_signs(cells[0])))
    return std::nullopt;

  std::vector<Entry> entries;
  if (std::ranges::all_of(cells, could_be_a_value)) {
    if (heading_.size() != cells.size() || !std::ranges::all_of(heading_, likeness_to_a_name))
      return std::nullopt;
    for (std::size_t k = 0; k < cells.size(); ++k) entries.push_back({heading_[k], cells[k]});
    return entries;
  }
  const bool is_a_heading =
      std::ranges::none_of(cells, could_be_a_value) &&
      (find_pattern(lower_case(inside),
                    R"(\b(?:parameters?|symbols?|name)\b.*\b(?:values?|baseline|estimate|default)\b)") ||
       (!is_spaced && heading_.empty() && std::ranges::all_of(cells, likeness_to_a_name) &&
        !defined_.contains(flat_name(cells[0]))));
  if (is_a_heading) {
    heading_ = cells;
    return entries;
  }
  // A wide table may repeat its columns.
  const Cells heading = heading_.size() == cells.size() ? heading_ : Cells();
  const std::ptrdiff_t half = std::ssize(heading) / 2;
  const bool repeats =
      half > 1 && std::equal(heading.begin(), heading.begin() + half, heading.begin() + half, heading.end());
  for (const Cells& part :
       repeats ? std::vector<Cells>{{cells.begin(), cells.begin() + half}, {cells.begin() + half, cells.end()}}
               : std::vector<Cells>(1, cells)) {
    if (const auto entry =
            entry_in(part, {heading.begin(), heading.end() - (repeats ? half : 0)}, row, is_spaced))
      entries.push_back(*entry);
  }
  return entries.empty() ? std::nullopt : std::optional(entries);
}

std::optional<TableReader::Entry> TableReader::entry_in(const Cells& cells, const Cells& heading,
                                                        std::string_view row, bool is_spaced) {
  const auto likeness = [](std::string_view cell) {
    return likeness_to_a_name(name_in(cell)) + likeness_to_a_name(cell) / 2;
  };
  // What follows the value is a unit or a source, unless the value comes first.
  const auto last = std::find_if(cells.begin() + 1, cells.end(), could_be_a_value);
  const std::string_view name = name_in(
      cells[column_headed("symbol|notation", heading)
                .value_or(std::ranges::max_element(
                              cells.begin(), std::none_of(cells.begin(), last, likeness) ? cells.end() : last,
                              {}, likeness) -
                          cells.begin())]);
  const bool is_new = !defined_.contains(flat_name(name));
  if (likeness_to_a_name(name) == 0 ||
      (is_spaced && (!is_new || (cells.size() > 2 && likeness_to_a_name(name) < 2))))
    return std::nullopt;
  const std::string_view value = value_in(cells, heading, row);
  if (value.empty() && (is_spaced || !is_new || cells.size() < 3)) return std::nullopt;
  for (const std::string_view cell : cells) {
    const bool is_of_the_value = is_a_unit(cell) || cell.data() == value.data();
    if (const auto time = find_pattern(
            cell, is_of_the_value ? "(hour|day|week|month|year)" : "per (hour|day|week|month|year)"))
      units_of_time_.emplace(*time);
  }
  return Entry{name, without_unit(value), doubt_of(value, cells, heading)};
}

}  // namespace brink
