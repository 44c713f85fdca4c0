#include "host/input/place.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brink/errors.hpp"
#include "host/formula/typography.hpp"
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

}  // namespace

Place Place::within(std::string_view text, std::size_t position) const {
  const std::string_view before = text.substr(0, position);
  const auto breaks = static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n'));
  return {file, path, line + breaks,
          (breaks > 0 ? 1 : column) + characters_in(before.substr(before.rfind('\n') + 1))};
}

void Place::fail(const std::string& problem) const {
  if (line > 0) throw InputError(fmt::format("{}: line {}, column {}: {}", file, line, column, problem));
  throw InputError(path.empty() ? fmt::format("{}: {}", file, problem)
                                : fmt::format("{}: {}: {}", file, path, problem));
}

void fail_in_text(const std::string& file, std::string_view text, std::size_t position,
                  const std::string& problem) {
  Place{file, "", 1, 1}.within(text, position).fail(problem);
}

void Formula::read(const std::function<Syntax(std::string_view)>& parse) {
  try {
    syntax = parse(text);
  } catch (const FormulaError& error) {
    if (error.is_in_any_notation()) fail(error);
    state = State::unread;
  }
}

void Formula::fail(const FormulaError& error) const {
  constexpr std::size_t context = 100;  // bytes shown on either side
  const std::size_t at = std::min(error.position(), text.size());
  std::size_t from = at - std::min(at, context);
  std::size_t to = std::min(text.size(), at + context);
  while (from > 0 && continues_character(text[from])) --from;
  while (to < text.size() && continues_character(text[to])) ++to;
  std::string excerpt = text.substr(from, to - from);
  std::replace_if(
      excerpt.begin(), excerpt.end(), [](unsigned char c) { return c < ' '; }, ' ');

  const std::string_view before = std::string_view(text).substr(0, at);
  Place column = place;
  if (state != State::rewritten)
    column = place.line > 0
                 ? place.within(text, at)
                 : Place{place.file, fmt::format("{}, column {}", place.path, characters_in(before) + 1)};
  column.fail(fmt::format("{}\n  {}\n  {}^ {}", error.what(), excerpt,
                          std::string(printed_width(before.substr(from)), ' '), error.advice()));
}

}  // namespace brink
