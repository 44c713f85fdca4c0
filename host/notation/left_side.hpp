#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace brink {

// The first of = := == ≈ and R's <- in a line, but not <= or >=. Empty, at the line's end, if there is none.
std::string_view equals_sign_in(std::string_view line);

// What stands before a line's =.
struct LeftSide {
  enum class Form {
    value,  // x, dx, or f(x, y) with arguments
    rate,   // dx/dt or x'
    start   // x(0)
  };

  Form form;
  std::string name;
  std::vector<std::string> arguments;
  std::size_t right_start;
  bool is_per_capita = false;  // dx/x or (1/x) dx/dt
};

// Throws FormulaError.
LeftSide left_side_of(std::string_view line);

// The pieces between these separators, where they stand in no bracket.
std::vector<std::string_view> split_outside_brackets(std::string_view text, std::string_view separators);

}  // namespace brink
