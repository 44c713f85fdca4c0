#pragma once

#include "host/session/grid_view.hpp"
#include "host/theory/conditions.hpp"

namespace brink {

// Dashed lines where published conditions start to hold, with ticks on the side where they do. Along one axis,
// the lines are upright and run from 0 to 1.
std::vector<Curve> condition_curves(const Conditions& conditions, const Problem& problem, const GridView& view);

}  // namespace brink
