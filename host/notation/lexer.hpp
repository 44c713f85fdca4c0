#pragma once

#include "host/notation/vocabulary.hpp"

namespace brink {

struct Token {
  enum class Kind { number, name, function, differential, white_noise, unknown, sign, end };
  // What was typed before it: nothing, only a command such as \left, one space, several, or a line break.
  enum class Gap { none, markup, space, wide, line };

  Kind kind = Kind::end;
  std::size_t position = 0;  // in bytes of the text as typed
  std::string text = {};     // as the plain notation spells it
  double value = 0;
  Gap gap = Gap::none;
  bool is_measure = false;  // a jump process that was written as N(dt, du)

  bool is_joined() const { return gap == Gap::none; }
};

// What reading a formula came across.
struct Observations {
  std::vector<FormulaError> doubts = {};  // forms that were read, but are more likely slips than meant
  std::vector<Syntax> unknown = {};
  std::map<std::string, std::set<bool>> tildes = {};  // by jump process: whether each of its measures has one
  int rings = 0;                                      // of Stratonovich's integral
  int draws = 0;                                      // by randn, each of which is a noise of its own
};

// With a vocabulary, runs of letters split into the declared names, noises get their plain names, and what is
// in no way declared is `unknown`. Without one, the text must be in the plain notation. The last token is
// `end`. Throws FormulaError, as for letters that split in two ways.
std::vector<Token> tokens_in(std::string_view text, const Vocabulary* vocabulary, Observations& seen);

// How to retype a number with a comma between these digits.
std::string comma_advice(std::string_view before, std::string_view after);

inline constexpr const char* per_cent_advice = "write a share such as 0.3 for 30%, or start a comment with #.";

}  // namespace brink
