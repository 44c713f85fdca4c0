#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "brink/figure.hpp"

// Users' text on its way into a figure.

namespace brink {

// The text as valid UTF-8: stray bytes become U+FFFD, and control characters other than LF become spaces.
std::string printable_text(std::string_view text);

// Printable lines of at most `width` characters, broken at spaces where possible. An ellipsis marks text
// cut off after four lines. Empty text has no lines.
std::vector<std::string> wrap_text(std::string_view text, std::size_t width);

// A gnuplot string literal in which nothing is run or expanded. Draw it `noenhanced`, or else gnuplot
// reads underscores and braces as markup.
std::string gnuplot_string(std::string_view text);
std::string gnuplot_string(const std::vector<std::string>& lines);

// A condition's name and a figure's title are the user's own text, and stay as they are.
Figure with_names_typeset(Figure figure);

}  // namespace brink
