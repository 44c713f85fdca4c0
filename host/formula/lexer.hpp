#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

inline constexpr std::string_view root_sign = "√";

struct Token {
  enum class Kind { number, name, symbol, end };

  Kind kind = Kind::end;
  std::size_t position = 0;  // in bytes of the text as typed
  std::string text = {};
  double value = 0;
};

// Pasted signs and letters are read as in typography.hpp. The last token is `end`. Throws FormulaError.
std::vector<Token> tokenize(std::string_view text);

// How to retype a number with a comma between these digits.
std::string comma_advice(std::string_view before, std::string_view after);

// A letter or underscore, then letters, digits and underscores.
bool is_name(std::string_view text);

}  // namespace brink
