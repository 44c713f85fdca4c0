#pragma once

#include <string>

#include "brink/figure.hpp"

namespace brink {

// A self-contained script for gnuplot 5.4 that draws `<name>.<kind>` in the current folder.
// Arrays of mismatched lengths, or a name that is no file stem, are a std::invalid_argument.
std::string gnuplot_script(Figure figure, const std::string& kind = "png");

// PDF and SVG are sized for a journal: one column for one panel, and otherwise two. JSON is for others to draw.
inline const std::vector<std::string> figure_kinds = {"png", "pdf", "svg", "json"};

// The bytes of the picture, as gnuplot draws it, or matplotlib if only that is at hand. Throws RunError, with
// the cause and what to do about it.
std::string draw_figure(const Figure& figure, const std::string& kind = "png");

}  // namespace brink
