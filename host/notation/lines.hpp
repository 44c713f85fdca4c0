#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace brink {

// One definition or equation of a pasted block.
struct PastedLine {
  std::size_t start;  // in the block
  std::string text;   // with blanks in place of its comments, its number and its closing punctuation
};

// Lines end at a line break, \\, a semicolon or a comma, if what follows has a = of its own.
std::vector<PastedLine> lines_in(std::string_view block);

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

// Whether the % at this place follows a number as in 30%, and so may start no comment.
bool is_per_cent(std::string_view text, std::size_t at);
inline constexpr const char* per_cent_advice = "write a share such as 0.3 for 30%, or start a comment with #.";

// The pieces between these separators, where they stand in no bracket.
std::vector<std::string_view> split_outside_brackets(std::string_view text, std::string_view separators);

}  // namespace brink
