#include "host/input/field.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "host/formula/resolve.hpp"
#include "host/formula/typography.hpp"
#include "host/input/read_notation.hpp"
#include "host/notation/flatten.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

std::string folded_key(std::string_view key) { return lower_case(plain_word(key)); }

std::string checked_name(std::string_view text, const Place& place) {
  if (text.size() > limits::name_length) {
    place.fail(fmt::format("this name is longer than the limit of {}", limits::name_length));
  }
  std::string name = flat_name(text);
  if (!is_name(name)) {
    place.fail(fmt::format("{} is not a name; start with a letter, and go on with letters, digits or _",
                           Json(text).dump(-1, ' ', false, Json::error_handler_t::replace)));
  }
  return name;
}

}  // namespace

Field::Field(const Json& json, Place place, Origins* origins)
    : json_(&json), place_(std::move(place)), origins_(origins) {}

Field Field::child(const Json& json, const std::string& step) const {
  Place place = place_;
  place.path += (place_.path.empty() || step[0] == '[' ? "" : ".") + step;
  if (origins_ != nullptr && origins_->in_text.contains(place.path) && place.file != "--set")
    place = origins_->in_text.at(place.path);
  if (origins_ != nullptr && index_of(origins_->flags, place.path) >= 0) place = {"--set", place.path};
  return {json, std::move(place), origins_};
}

void Field::expect(bool holds, const std::string& wanted) const {
  if (holds) return;
  constexpr std::size_t longest = 60;
  std::string found = json_->is_object() ? "an object" : "a list";
  if (json_->is_primitive())
    found = json_->dump(-1, ' ', true, Json::error_handler_t::replace).substr(0, longest);
  fail(fmt::format("expected {}, found {}", wanted, found));
}

void Field::tell(const ReadingLog& log) const {
  if (origins_ != nullptr) origins_->log.add(log);
}

bool Field::is_object() const { return json_->is_object(); }
bool Field::is_list() const { return json_->is_array(); }
bool Field::is_text() const { return json_->is_string(); }

void Field::allow_keys(const std::vector<std::string>& keys) const {
  expect(is_object(), "an object {...} with keys from: " + join(keys));
  std::vector<std::string> seen;
  for (const auto& [key, value] : json_->items()) {
    const std::string folded = folded_key(key);
    if (index_of(keys, folded) < 0) {
      child(value, key)
          .fail(fmt::format("unknown key '{}'; {}Keys here: {}.", key, did_you_mean(key, keys), join(keys)));
    }
    if (index_of(seen, folded) >= 0) child(value, key).fail("duplicate key; keep the one that you mean");
    seen.push_back(folded);
  }
}

std::optional<Field> Field::find(const std::string& key) const {
  expect(is_object(), "an object {...}");
  for (const auto& [spelling, value] : json_->items()) {
    if (folded_key(spelling) == key && !value.is_null()) return child(value, spelling);
  }
  return std::nullopt;
}

Field Field::at(const std::string& key) const {
  std::optional<Field> found = find(key);
  if (!found) fail(fmt::format("the key '{}' is missing; add it", key));
  return std::move(*found);
}

std::vector<std::pair<std::string, Field>> Field::named_entries() const {
  expect(is_object(), R"(an object such as {"name": value})");
  std::vector<std::pair<std::string, Field>> entries;
  std::set<std::string> names;
  for (const auto& [key, value] : json_->items()) {
    Field field = child(value, key);
    const std::string name = checked_name(key, field.place());
    if (!names.insert(name).second)
      field.fail(
          fmt::format("duplicate key: '{}' is given twice; keep one, or rename one if they differ", name));
    entries.emplace_back(name, std::move(field));
  }
  return entries;
}

std::vector<Field> Field::items() const {
  expect(is_list(), "a list [...]");
  std::vector<Field> fields;
  for (const Json& item : *json_) fields.push_back(child(item, fmt::format("[{}]", fields.size())));
  return fields;
}

std::vector<Field> Field::one_or_more() const { return is_list() ? items() : std::vector{*this}; }

std::string Field::text() const {
  expect(is_text(), "text in quotes");
  return json_->get<std::string>();
}

std::string Field::name() const { return checked_name(text(), place_); }

bool Field::flag() const {
  if (is_text()) return choice({"false", "true"}) == 1;
  expect(json_->is_boolean(), "true or false");
  return json_->get<bool>();
}

int Field::choice(const std::vector<std::string>& choices) const {
  const int index = is_text() ? index_of(choices, folded_key(text())) : -1;
  expect(index >= 0, "one of: " + join(choices));
  return index;
}

Formula Field::formula() const {
  expect(json_->is_number() || is_text(), "a number, or a formula in quotes");
  Formula formula{place_, is_text() ? text() : fmt::format("{}", json_->get<double>())};
  formula.read(parse_formula);
  return formula;
}

double Field::number() const {
  if (json_->is_number()) return json_->get<double>();
  expect(is_text(), "a number");
  Formula typed = formula();
  read_constant(typed);
  tell({.warnings = typed.warnings()});
  Graph graph;
  const Expr value = typed.checked([&] {
    return resolve(typed.syntax, graph, [](const Syntax& name) -> Expr {
      throw FormulaError(name.position, fmt::format("expected a number, found '{}'", name.name),
                         "this setting cannot depend on parameters.");
    });
  });
  expect(std::isfinite(value->value), "a finite number");
  return value->value;
}

double Field::positive_number() const {
  const double value = number();
  expect(value > 0, "a number greater than 0");
  return value;
}

std::int64_t Field::integer(std::int64_t least, std::int64_t most) const {
  const double value = number();
  expect(
      value == std::floor(value) && value >= static_cast<double>(least) && value <= static_cast<double>(most),
      fmt::format("a whole number from {} to the limit of {}", least, most));
  return static_cast<std::int64_t>(value);
}

std::uint64_t Field::unsigned_integer() const {
  if (json_->is_number_unsigned()) return json_->get<std::uint64_t>();
  const std::string digits = is_text() ? plain_word(text()) : "";
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc() && end == digits.data() + digits.size()) return value;
  constexpr std::int64_t exact_in_a_double = std::int64_t{1} << 53;
  return integer(0, exact_in_a_double);
}

void check_format(const Field& document) {
  const std::optional<Field> format = document.find("format");
  if (!format) return;
  const std::int64_t version = format->integer(1, INT32_MAX);
  if (version > input_format) {
    format->fail(fmt::format("format {} is newer than this brink, which reads format {}; update brink", version,
                             input_format));
  }
}

}  // namespace brink
