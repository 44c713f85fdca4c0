#pragma once

#include "host/system/equations.hpp"

namespace brink {

// Interval arithmetic cannot see that windows in time never overlap, as in 1 - holiday. This visits each
// stretch between their edges, and wraps a sum that is never negative there in max(sum, 0), which changes no
// value.
Equations with_known_signs(const Equations& equations, const Parameters& parameters);

}  // namespace brink
