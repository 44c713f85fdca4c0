#pragma once

#include "host/problem/problem.hpp"
#include "host/scales/scales.hpp"

namespace brink {

// Whether a step at this point would go wrong for the narrow range of single precision, with the species at
// about the sizes that the pilot expects by the time `end`.
bool outgrows_a_float(const Problem& problem, const Point& point, const Scales& scales, double end);

}  // namespace brink
