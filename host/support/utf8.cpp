#include "host/support/utf8.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace brink {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

Character first_character(std::string_view text) {
  constexpr Character invalid{0xFFFD, 1};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t bytes = std::countl_one(lead);
  if (bytes < 2 || bytes > 4 || bytes > text.size()) return invalid;
  char32_t code = lead & (0x7FU >> bytes);
  for (const char byte : text.substr(1, bytes - 1)) {
    if (!continues_character(byte)) return invalid;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 3> least = {0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < least[bytes - 2] || code > 0x10FFFF || is_surrogate ? invalid : Character{code, bytes};
}

std::size_t valid_utf8_prefix(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    const Character character = first_character(text.substr(at));
    if (character.bytes == 1 && character.code >= 0x80) break;
    at += character.bytes;
  }
  return at;
}

std::string utf8_of(char32_t code) {
  const auto byte = [](char32_t mark, char32_t bits) { return static_cast<char>(mark | (bits & 0x3FU)); };
  if (code < 0x800) return {byte(0xC0, code >> 6U), byte(0x80, code)};
  return {byte(0xE0, code >> 12U), byte(0x80, code >> 6U), byte(0x80, code)};
}

std::size_t characters_in(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

}  // namespace brink
