#include "host/input/place.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "brink/errors.hpp"
#include "host/formula/typography.hpp"
#include "host/notation/trees.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

// The columns that the text takes in a terminal.
std::size_t printed_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const Character character = first_character(text);
    width += is_invisible(character.code) ? 0 : 1;
    text.remove_prefix(character.bytes);
  }
  return width;
}

Place place_in(const Formula& formula, std::size_t position) {
  const Place& place = formula.place;
  if (place.line > 0) return place.within(formula.as_typed(), position);
  return {place.file, fmt::format("{}, column {}", place.path,
                                  characters_in(std::string_view(formula.as_typed()).substr(0, position)) + 1)};
}

}  // namespace

Place Place::within(std::string_view text, std::size_t position) const {
  const std::string_view before = text.substr(0, position);
  const auto breaks = static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n'));
  return {file, path, line + breaks,
          (breaks > 0 ? 1 : column) + characters_in(before.substr(before.rfind('\n') + 1))};
}

std::string Place::say(const std::string& text) const {
  if (line > 0) return fmt::format("{}: line {}, column {}: {}", file, line, column, text);
  return path.empty() ? fmt::format("{}: {}", file, text) : fmt::format("{}: {}: {}", file, path, text);
}

void Place::fail(const std::string& problem) const { throw InputError(say(problem)); }

void fail_in_text(const std::string& file, std::string_view text, std::size_t position,
                  const std::string& problem) {
  Place{file, "", 1, 1}.within(text, position).fail(problem);
}

void Formula::read(const std::function<Syntax(std::string_view, Observations&)>& parse) {
  try {
    Observations seen;
    syntax = parse(text, seen);
    doubts = seen.doubts;
  } catch (const FormulaError&) {
    state = State::unread;
  }
}

void Formula::rewrite(const std::string& left, Syntax reading) {
  typed = as_typed();
  state = State::rewritten;
  text = left + plain_text(reading);
  syntax = regrouped(std::move(reading));
}

std::vector<std::string> Formula::warnings() const {
  constexpr std::size_t most = 3;
  std::vector<std::string> all;
  for (const FormulaError& doubt : std::span(doubts).first(std::min(doubts.size(), most)))
    all.push_back(place_in(*this, doubt.position())
                      .say(fmt::format("{}. The formula is read as {}; {}", doubt.what(), plain_text(syntax),
                                       doubt.advice())));
  return all;
}

void Formula::fail(const FormulaError& error) const {
  constexpr std::size_t context = 100;  // bytes shown on either side
  const std::string& source = as_typed();
  const std::size_t at = std::min(error.position(), source.size());
  std::size_t from = at - std::min(at, context);
  std::size_t to = std::min(source.size(), at + context);
  while (from > 0 && continues_character(source[from])) --from;
  while (to < source.size() && continues_character(source[to])) ++to;
  std::string excerpt = source.substr(from, to - from);
  std::replace_if(
      excerpt.begin(), excerpt.end(), [](unsigned char c) { return c < ' '; }, ' ');

  const std::string_view before = std::string_view(source).substr(0, at);
  place_in(*this, at).fail(fmt::format("{}\n  {}\n  {}^ {}", error.what(), excerpt,
                                       std::string(printed_width(before.substr(from)), ' '), error.advice()));
}

void ReadingLog::add(const std::vector<Remark>& remarks, const Place& place, std::string_view text) {
  for (const auto& [weight, position, words] : remarks)
    (weight == Remark::Weight::note ? notes : warnings)
        .push_back((place.line > 0 ? place.within(text, position) : place).say(words));
}

void ReadingLog::add(const ReadingLog& other) {
  notes.insert(notes.end(), other.notes.begin(), other.notes.end());
  warnings.insert(warnings.end(), other.warnings.begin(), other.warnings.end());
}

}  // namespace brink
