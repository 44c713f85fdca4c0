#include "host/input/text_study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/formula/typography.hpp"
#include "host/input/text_settings.hpp"
#include "host/input/text_values.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/left_side.hpp"
#include "host/notation/tables.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// `left = right`, among the mathematics.
struct TextStatement {
  const std::string& text;
  LeftSide left;
  std::string_view right;
  Place place;
  Place place_of_right;

  bool is_a_value() const { return left.form == LeftSide::Form::value && left.arguments.empty(); }
};

class StatementReader {
 public:
  StatementReader(const std::vector<TextStatement>& all, TextDocument& document) : document_(document) {
    for (const TextStatement& one : all) {
      const bool has_dt =
          one.is_a_value() && one.left.name[0] == 'd' && find_pattern(one.right, R"(d\}? ?t\b)");
      if (one.left.form == LeftSide::Form::rate || has_dt)
        lacking_starts_.insert(one.left.name.substr(has_dt ? 1 : 0));
    }
    for (const TextStatement& one : all) {
      if (one.left.form == LeftSide::Form::start) lacking_starts_.erase(one.left.name);
    }
  }

  void read(const TextStatement& statement) {
    // Each kind of statement has its function, which says whether it took this one.
    constexpr std::array kinds = {&StatementReader::correlation, &StatementReader::start,
                                  &StatementReader::parameter, &StatementReader::equation};
    if (statement.right.empty())
      statement.place.fail(fmt::format("'{}' has no value; fill it in after the =", statement.left.name));
    doubt_a_tables_entry(statement);
    for (const auto kind : kinds) {
      if ((this->*kind)(statement)) return;
    }
  }

 private:
  // A value pasted from a table may bring its unit, or be a range. Either could pass for a formula.
  void doubt_a_tables_entry(const TextStatement& statement) {
    constexpr std::size_t longest = 60;
    const Place& place = statement.place_of_right;
    if (statement.right.size() > longest || !find_pattern(statement.right, R"(^[\d.])")) return;
    if (find_pattern(statement.right, R"(^[\d.]+(?:–[\d.]+| to [\d.]+)$)"))
      place.fail("this could be a range or a difference; give one value, sweep it, or write - with spaces");
    const std::string flat =
        Formula{place, std::string(statement.right)}.checked([&] { return flatten(statement.right).text(); });
    const std::string unit = flat.substr(
        find_pattern(flat, R"(^[\d.]+(?:[eE][-+]?\d+)?(?: *\* *10\^[-+(\d)]+|/[\d.]+)?)").value_or("").size());
    if (!is_a_unit(unit) || !find_pattern(unit, R"(^[ /])") || find_pattern(unit, R"(^ *(?:[A-Za-z]|\*.*)$)"))
      return;
    const std::string advice =
        "this could be a unit or a factor; leave a unit out or put it after #, and write * before a factor";
    if (find_pattern(
            unit,
            R"(^ +[(\[]*(?:(?:per *)?(?:min|hr|hour|day|week|month|yr|year)s?\b|[shday]\^[( ]*-1[)\] ]*$|individual|people|person|cell)|^ +[(\[] *1/[shday] *[)\]]$)"))
      place.fail(advice);
    if (!flat.starts_with("1/"))
      document_.warn(place, fmt::format("'{}' is read as a formula, and {}", statement.right, advice));
  }

  // dB1 dB2 = ρ dt
  bool correlation(const TextStatement& statement) {
    const auto first = find_pattern(statement.left.name, R"(^(d[BW]\w*?)d[BW]\w*$)");
    const auto value = find_pattern(statement.right, R"(^(.+?)[\s*]*(?:\\,)?\s*(?:\\mathrm\{d\}|d)t$)");
    if (!first || !value || !statement.is_a_value()) return false;
    document_.put({"correlations", "+"},
                  Json::array({*first, statement.left.name.substr(first->size()), *value}), statement.place);
    return true;
  }

  static bool is_listed(const TextStatement& statement) {
    return statement.right.ends_with(" by regime") || statement.right.ends_with(" by patch");
  }
  static bool is_a_number(const TextStatement& statement) {
    return statement.is_a_value() && Json::parse(statement.right, nullptr, false).is_number();
  }

  void put_value(const char* key, const TextStatement& statement) {
    document_.put(
        {key, statement.left.name},
        is_listed(statement) ? text_value(statement.right, statement.place_of_right) : Json(statement.right),
        statement.place_of_right);
  }

  // x(0) = 1; or x = 1, as code has it, if x has an equation and no other start.
  bool start(const TextStatement& statement) {
    if (statement.left.form != LeftSide::Form::start &&
        !(is_a_number(statement) && lacking_starts_.contains(statement.left.name)))
      return false;
    put_value("initial", statement);
    return true;
  }

  // Any other constant is told from a helper once the names are known.
  bool parameter(const TextStatement& statement) {
    if (!is_listed(statement) && !is_a_number(statement) &&
        !(document_.names_a_model() && statement.left.form == LeftSide::Form::value))
      return false;
    put_value("parameters", statement);
    values_.emplace(statement.left.name, &statement);
    doubt_a_second_value(statement.left.name);
    return true;
  }

  bool equation(const TextStatement& statement) {
    if (document_.names_a_model())
      statement.place.fail("this study names its model, so it can give values but no equations");
    document_.put({"equations", "+"}, statement.text, statement.place);
    // A death rate may be called dS, beside the equation for dS.
    if (statement.is_a_value() &&
        !find_pattern(statement.text, R"(^\s*(?:\\mathrm\{)?d[^=]*=[\s\S]*d\}? ?[tBWN])")) {
      formulas_.emplace(statement.left.name, &statement);
      doubt_a_second_value(statement.left.name);
    }
    return true;
  }

  void doubt_a_second_value(const std::string& name) {
    if (!values_.contains(name) || !formulas_.contains(name)) return;
    document_.warn(formulas_.at(name)->place, fmt::format("'{0}' is given twice, and is read as {0} = {1}. No "
                                                          "line changes an earlier one, so keep one of the two",
                                                          name, values_.at(name)->right));
  }

  TextDocument& document_;
  std::set<std::string> lacking_starts_;
  std::map<std::string, const TextStatement*> values_;
  std::map<std::string, const TextStatement*> formulas_;
};

// Editors end lines in more ways than a file's decoding mends.
std::string with_line_breaks(std::string_view text) {
  std::string lines(text);
  for (const std::string_view ending : {"\u2028", "\u2029", "\xC2\x85", "\v", "\f"}) {
    for (std::size_t at = 0; (at = lines.find(ending, at)) != std::string::npos;)
      lines.replace(at, ending.size(), std::string(ending.size() - 1, ' ') + "\n");
  }
  return lines;
}

// Finds the line and column of positions that mostly ascend, by counting on from the last.
class Places {
 public:
  Places(std::string_view text, const std::string& file) : text_(text), first_{file, "", 1, 1}, last_(first_) {}

  Place at(std::size_t position) {
    if (position < last_position_) last_position_ = 0;
    last_ =
        (last_position_ == 0 ? first_ : last_).within(text_.substr(last_position_), position - last_position_);
    last_position_ = position;
    return last_;
  }

 private:
  std::string_view text_;
  Place first_;
  Place last_;
  std::size_t last_position_ = 0;
};

// Lines of the form "key: value" are settings, and become blanks in the mathematics.
std::vector<TextSetting> take_settings(std::string_view text, std::string& mathematics, Places& places) {
  std::vector<TextSetting> settings;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view row = text.substr(start, end - start);
    const std::size_t colon = row.find(':');
    if (colon == std::string_view::npos || row.substr(colon).starts_with(":=")) continue;
    const std::string key = plain_word(row.substr(0, std::min(colon, limits::name_length)));
    if (!is_name(key.substr(0, key.find('.'))) || key.find('=') != std::string::npos) continue;
    const bool is_a_heading =
        index_of({"parameters", "values", "initial", "equations", "where", "with"}, lower_case(key)) >= 0;
    if (!is_a_heading) settings.push_back({key, row.substr(colon + 1), places.at(start)});
    std::fill_n(mathematics.begin() + static_cast<std::ptrdiff_t>(start), is_a_heading ? colon + 1 : row.size(),
                ' ');
    if (settings.size() > limits::definitions)
      places.at(0).fail(fmt::format("more settings than the limit of {}", limits::definitions));
  }
  return settings;
}

}  // namespace

bool is_plain_text(std::string_view text, const std::string& file) {
  if (lower_case(file).ends_with(".json")) return false;
  for (text = trimmed(text); text.starts_with('#') || text.starts_with("//") || text.starts_with("```");)
    text = trimmed(text.substr(std::min(text.find('\n'), text.size())));
  if (text.starts_with('{') || text.starts_with("/*")) return text.starts_with("{\\");
  return lower_case(file).ends_with(".brink") || (text.find_first_of("=:") < text.find_first_of("{\"")) ||
         text.starts_with('\\') || text.starts_with('$');
}

Json parse_plain_text(std::string_view typed, const std::string& file, Origins& origins) {
  const std::string text = with_line_breaks(typed);
  Places places(text, file);
  std::string mathematics = text;
  const std::vector<TextSetting> settings = take_settings(text, mathematics, places);
  TextDocument document(
      std::ranges::any_of(settings, [](const TextSetting& one) { return lower_case(one.key) == "model"; }),
      origins);
  for (const TextSetting& setting : settings) read_setting(setting, document);

  PastedBlock block;
  try {
    block = read_block(mathematics);
  } catch (const FormulaError& error) {
    places.at(error.position()).fail(error.what() + (error.advice().empty() ? "" : "; " + error.advice()));
  }
  if (block.lines.size() > 3 * limits::definitions)
    places.at(0).fail(fmt::format("more definitions than the limit of {} of each kind", limits::definitions));
  origins.log.add(block.remarks, places.at(0), text);
  std::vector<TextStatement> statements;
  for (const PastedLine& line : block.lines) {
    const Place place = places.at(line.start);
    const LeftSide left = Formula{place, line.text}.checked([&] { return left_side_of(line.text); });
    const std::string_view right = trimmed(std::string_view(line.text).substr(left.right_start));
    statements.push_back({line.text, left, right, place,
                          right.empty() ? place : place.within(line.text, right.data() - line.text.data())});
  }
  StatementReader reader(statements, document);
  for (const TextStatement& statement : statements) reader.read(statement);

  const bool needs_equations = !document.names_a_model();
  Json json = std::move(document).take();
  if (needs_equations && json["model"]["equations"].empty())
    places.at(0).fail(
        "there is no equation here; write one such as 'dx = x(1 - x) dt + 0.3 x dB', or name a model with "
        "'model: holling2'");
  return json;
}

}  // namespace brink
