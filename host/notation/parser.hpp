#pragma once

#include "host/notation/lexer.hpp"

namespace brink {

// Stands before the name of a Brownian motion, for its white noise.
inline constexpr char white_sign = '~';

// `name = formula`.
struct Assignment {
  std::string name;
  Syntax formula;
};

// The plain notation, which can be read before any name is known: every product has its sign, and a name before
// a bracket is a call. Each throws FormulaError.
Syntax parse_formula(std::string_view text, Observations& seen);
Syntax parse_inequality(std::string_view text, Observations& seen);
Assignment parse_assignment(std::string_view text, Observations& seen);

// The same grammar with all that a paper or LaTeX adds to it. It also throws where there are two readings.
Syntax parse_as_written(std::string_view text, const Vocabulary& vocabulary, Observations& seen);

bool is_differential(const Syntax& syntax, const Vocabulary& vocabulary);

}  // namespace brink
