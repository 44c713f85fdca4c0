#pragma once

#include "host/notation/vocabulary.hpp"

namespace brink {

struct Symbol {
  enum class Kind { number, name, function, differential, white_noise, unknown, sign, end };

  Kind kind = Kind::end;
  std::size_t position = 0;  // in bytes of the text as typed
  std::string text = {};     // as the plain notation spells it
  double value = 0;
  bool is_joined = false;  // no space stands before it
};

// Splits runs of letters into the declared names, and gives noises their plain names. What is in no way
// declared is `unknown`. The last symbol is `end`. Throws FormulaError, as for letters that split in two ways.
std::vector<Symbol> symbols_in(std::string_view text, const Vocabulary& vocabulary);

}  // namespace brink
