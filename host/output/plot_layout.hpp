#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "brink/figure.hpp"
#include "host/output/plot_layers.hpp"

// Where everything goes, in pixels from the top left corner before the picture is magnified.
// Legends get room of their own below the axes, so that they never cover data.

namespace brink {

struct LegendLayout {
  std::vector<LegendEntry> lines = {};  // a line without a style continues the label above it
  std::size_t rows = 0;
  double left = 0;
  double top = 0;
};

struct PanelLayout {
  std::vector<std::string> title = {};
  std::vector<std::string> x_label = {};
  std::vector<std::string> y_label = {};
  std::vector<std::string> colour_label = {};
  double left = 0;
  double right = 0;
  double top = 0;
  double bottom = 0;
  double y_label_centre = 0;
  double colour_bar_left = 0;
  double colour_bar_right = 0;
  double colour_label_centre = 0;
  LegendLayout legend = {};
};

struct FigureLayout {
  double width = 0;
  double height = 0;
  double magnification = 1;
  std::vector<std::string> title = {};
  double title_centre = 0;  // of its first line
  std::vector<PanelLayout> panels = {};
};

// The figure has at least one panel, and `layers` has an entry for each.
FigureLayout lay_out_figure(const Figure& figure, const std::vector<PanelLayers>& layers,
                            bool is_for_print = false);

}  // namespace brink
