#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "brink/figure.hpp"
#include "host/output/plot_scale.hpp"

// A panel's contents as gnuplot data blocks and plot clauses, in the styles that the script defines.

namespace brink {

struct LegendEntry {
  std::string label;
  std::string style;  // such as "with lines lw 2"

  bool operator==(const LegendEntry&) const = default;
};

struct PanelLayers {
  PlotScale x;
  PlotScale y;
  std::string data = {};
  std::vector<std::string> clauses = {};  // from back to front
  std::vector<LegendEntry> legend = {};
};

// `number` keeps the names of this panel's data apart from the others'.
PanelLayers panel_layers(const Panel& panel, std::size_t number);

}  // namespace brink
