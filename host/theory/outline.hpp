#pragma once

#include <functional>
#include <vector>

namespace brink {

struct OutlinePoint {
  double x;
  double y;
  // A unit step along an axis that leads into the region.
  double inward_x;
  double inward_y;
};

// The edges of a region in the unit square, by marching squares. `corners[i][j]` says whether (i, j) / cells is
// inside; `is_inside` places each crossing between corners.
std::vector<std::vector<OutlinePoint>> outline(const std::vector<std::vector<bool>>& corners,
                                               const std::function<bool(double, double)>& is_inside);

}  // namespace brink
