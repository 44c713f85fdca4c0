#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "brink/figure.hpp"

// The range and ticks of each axis. They are chosen here because gnuplot refuses empty ranges, and
// because the layout needs the width of the tick labels.

namespace brink {

// Whatever the data, from < to, both are finite, and both are positive if the scale is logarithmic.
struct PlotScale {
  double from = 0;
  double to = 1;
  bool logarithmic = false;
  double most_tick_gaps = 8.5;

  // Whether the value has a place on the axis, in view or not.
  bool admits(double value) const;
  // Pulls in a value so far out of view that it would overflow gnuplot's integer coordinates.
  double within_reach(double value) const;
  // How far along the axis a value lies: 0 at `from` and 1 at `to`.
  double share_of(double value) const;
  // The inverse, kept in view.
  double value_at(double share) const;
};

struct PlotTicks {
  std::string positions;    // what follows "set xtics"
  std::string format;       // what follows "set format x"
  std::size_t longest = 0;  // characters in the longest label
};

// A logarithmic axis turns linear if it could show nothing, or would lose cells of a heat map.
PlotScale horizontal_scale(const Panel& panel);
PlotScale vertical_scale(const Panel& panel);
PlotScale colour_scale(const HeatMap& map);

PlotTicks choose_ticks(const PlotScale& scale);

// The n + 1 borders of n > 0 cells, halfway between their centres as the axis shows them.
std::vector<double> cell_edges(const std::vector<double>& centres, bool logarithmic);

}  // namespace brink
