#pragma once

#include "host/problem/problem.hpp"

namespace brink {

// Refuses jumps, impulses and delays that cannot be meant or cannot be run, at any of the problem's points.
void check_events(const Problem& problem);

}  // namespace brink
