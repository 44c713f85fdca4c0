#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace brink {

struct Character {
  char32_t code;
  std::size_t bytes;
};

// The text must not be empty. A byte that starts no valid sequence is U+FFFD, one byte long.
Character first_character(std::string_view text);

// How many bytes from the start are valid UTF-8.
std::size_t valid_utf8_prefix(std::string_view text);

// Of a character from U+0080 to U+FFFF.
std::string utf8_of(char32_t code);

bool continues_character(char byte);
std::size_t characters_in(std::string_view text);

}  // namespace brink
