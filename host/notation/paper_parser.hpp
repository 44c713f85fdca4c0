#pragma once

#include "host/notation/symbols.hpp"

namespace brink {

// Stands before the name of a Brownian motion, for its white noise.
inline constexpr char white_sign = '~';

// What reading a formula came across.
struct Observations {
  std::vector<Syntax> unknown = {};
  int rings = 0;  // of Stratonovich's integral
  int draws = 0;  // by randn, each of which is a noise of its own
};

// A formula as a paper writes it. Throws FormulaError, also where it can be read in two ways.
Syntax parse_as_written(std::string_view text, const Vocabulary& vocabulary, Observations& seen);

bool is_differential(const Syntax& syntax, const Vocabulary& vocabulary);

}  // namespace brink
