#pragma once

#include <cstdint>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "host/formula/graph.hpp"

namespace brink::test {

// The values of the names in a random formula: the species x and y, and the parameters a and b.
struct Variables {
  long double x, y, a, b;
};

// A formula as text, and as a function that owes nothing to the code under test.
struct RandomFormula {
  std::string text;
  std::function<long double(const Variables&)> value;
};

// The standard distributions differ between libraries, so draws come from the engine alone.
class RandomFormulas {
 public:
  explicit RandomFormulas(std::uint64_t seed) : engine_(seed) {}

  int below(int count) { return static_cast<int>(engine_() % count); }
  double between(double low, double high) {
    return low + (high - low) * 0x1p-53 * static_cast<double>(engine_() >> 11U);
  }
  Variables point() { return {between(0.5, 2), between(0.5, 2), between(0.5, 2), between(0.5, 2)}; }

  // With every operator and function, on arguments that are in its domain for positive variables.
  RandomFormula any(int depth);
  // Sums, products, quotients and whole powers of positive things, in which no digits cancel.
  RandomFormula rational(int depth);

 private:
  RandomFormula leaf();
  RandomFormula call(const RandomFormula& u);

  std::mt19937_64 engine_;
};

Expr expression_of(const std::string& text, Graph& graph);
std::string text_of(Expr e);

}  // namespace brink::test
