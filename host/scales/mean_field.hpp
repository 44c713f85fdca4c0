#pragma once

#include "host/problem/long_run.hpp"

namespace brink {

// A stand-in without events or lags, for the pilot. Events act at their mean rates, and each lag is its source.
// The species keep their places, and those that were lags stand still.
LongRun mean_field(const Problem& problem, LongRun system);

// What the stand-in leaves out, as constants: a rate that steps must resolve, a time for which the start is
// remembered, and the time by which every impulse has acted.
std::vector<Expr> rate_and_memory_of_events(const LongRun& system);

}  // namespace brink
