#pragma once

#include <vector>

#include "host/scales/orbit.hpp"
#include "host/scales/scales.hpp"

namespace brink {

// Paths start at one point, and take the system's slowest times to spread to their stationary law. These are
// those times at the orbit's end, each with the change in the value that the spread along it can make.
std::vector<Scales::Mode> modes_at_rest(const Flow& flow, const Orbit& orbit, const Scales& scales);

// The same for the regimes.
std::vector<Scales::Mode> modes_of_switching(const Flow& flow, double magnitude);

}  // namespace brink
