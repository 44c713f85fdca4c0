#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

struct Token {
  enum class Kind { number, name, symbol, end };

  Kind kind = Kind::end;
  std::size_t position = 0;  // in bytes
  std::string text = {};
  double value = 0;
};

// The last token is `end`. Throws FormulaError.
std::vector<Token> tokenize(std::string_view text);

// A letter or underscore, then letters, digits and underscores.
bool is_name(std::string_view text);

}  // namespace brink
