#pragma once

#include <compare>
#include <cstdint>

#include "host/estimate/reading.hpp"

namespace brink {

// How hard to work at one estimate. A Schedule says what step and horizon that is.
struct Effort {
  std::int64_t paths = tuning::fewest_paths;
  int refinement = 0;  // the step is halved this many times
  int stretch = 0;     // the burn-in and the end are doubled this many times
  // If not 0, a full probe also runs 2^bulk_doublings times as many paths at the coarsest step, and its other
  // runs only correct that one: multilevel Monte Carlo (Giles 2008).
  int bulk_doublings = 0;

  std::int64_t all_paths() const { return bulk_doublings > 0 ? paths + (paths << bulk_doublings) : paths; }
  auto operator<=>(const Effort&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

// The least number of paths, from `wanted` up, that splits into 32 or 48 blocks of a power of two (or is 16).
std::int64_t whole_blocks_of(double wanted);

// The cheapest effort that should bring a reading's total error down to `allowed`.
Effort harder(Effort effort, const Reading& reading, double allowed, int least_stretch);

// The standard error that a reading's spreads predict for another effort.
double predicted_error(const Reading& reading, const Effort& then, const Effort& now);

}  // namespace brink
