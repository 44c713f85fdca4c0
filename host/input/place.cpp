#include "host/input/place.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brink/errors.hpp"

namespace brink {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::size_t characters_in(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

}  // namespace

void Place::fail(const std::string& problem) const {
  throw InputError(path.empty() ? fmt::format("{}: {}", file, problem)
                                : fmt::format("{}: {}: {}", file, path, problem));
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
  const Place column{place.file, fmt::format("{}, column {}", place.path, characters_in(before) + 1)};
  column.fail(fmt::format("{}\n  {}\n  {}^ {}", error.what(), excerpt,
                          std::string(characters_in(before.substr(from)), ' '), error.advice()));
}

}  // namespace brink
