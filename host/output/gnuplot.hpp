#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "brink/figure.hpp"

namespace brink {

// A self-contained script for gnuplot 5.4 that draws `<name>.<kind>` in the current folder.
// Arrays of mismatched lengths, or a name that is no file stem, are a std::invalid_argument.
std::string gnuplot_script(Figure figure, const std::string& kind = "png");

// PDF and SVG are sized for a journal: one column for one panel, and otherwise two. JSON is for others to draw.
inline const std::vector<std::string> figure_kinds = {"png", "pdf", "svg", "json"};

// The picture, or else why there is none and what to do about it.
struct Drawing {
  std::optional<std::filesystem::path> picture;
  std::string problem;
};

// Writes `<name>.gp` in the folder (a RunError if it cannot) and has gnuplot draw `<name>.png`, or likewise
// `<name>.pdf.gp` and `<name>.pdf`, which appears whole or not at all. An older picture is removed: it would
// show other results.
Drawing draw_figure(const Figure& figure, const std::filesystem::path& folder, const std::string& kind = "png");

}  // namespace brink
