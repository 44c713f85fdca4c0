#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "brink/figure.hpp"
#include "host/system/grid.hpp"

namespace brink {

// The part of a grid that a figure shows: its last few axes that vary, ascending and thinned to what a picture
// can hold, with any others at their first value.
struct GridView {
  struct ShownAxis {
    int index;  // in the grid
    PlotAxis plot;
    std::vector<double> values;
    std::vector<std::int64_t> offsets;  // of those values, in the grid's numbering of points
  };

  GridView(const Grid& grid, std::size_t most_axes);

  // Of the points shown, with the last axis fastest.
  std::vector<std::int64_t> points() const;
  std::vector<double> pick(const std::vector<double>& by_point) const;

  std::vector<ShownAxis> axes;
  std::string caption;  // such as " (k = 2)", if an axis that varies is left out
};

}  // namespace brink
