#pragma once

#include "host/notation/lexer.hpp"

namespace brink {

// A run of letters and digits, such as betaSIdt.
struct Word {
  std::string text = {};
  std::vector<std::size_t> origins = {};  // of each character, in the text as typed
  std::string following = {};             // the next few characters, without spaces
};

// The one way in which it is a product of names, functions and differentials. Throws FormulaError if there are
// two.
std::vector<Token> tokens_of(const Word& word, const Vocabulary& vocabulary);

}  // namespace brink
