#pragma once

#include "host/scales/scales.hpp"

namespace brink {

// Steps as shares of the fastest time scale.
inline constexpr double fine_step_share = 0.04;   // time averages are then within about 1%
inline constexpr double coarse_step_share = 0.1;  // for long runs, and for searches, which extrapolate
inline constexpr double stable_step_share = 0.5;  // beyond this a step overshoots

// A state is calm if it moves at most this many times faster than the usual ones.
inline constexpr double calm_factor = stable_step_share / coarse_step_share;

struct RatesOfRun {
  double usual = 0;  // the fastest rate during most of the run
  double peak = 0;
};

RatesOfRun rates_until(const Scales& scales, double end);

// 1, 2 or 5 times a power of ten.
double round_step_below(double value);
// A round step for a run that nothing extrapolates.
double step_for(const RatesOfRun& rates, double end);

}  // namespace brink
