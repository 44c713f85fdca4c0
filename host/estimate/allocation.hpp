#pragma once

#include <cstdint>
#include <vector>

#include "host/statistics/statistics.hpp"

// The cheapest step and number of paths that bring a point's columns within the errors that are asked for.

namespace brink {

// Each level has a step shorter by this many halvings.
inline constexpr double halvings_in_a_level = 0.5;
inline constexpr std::int64_t fewest_accurate_paths = 256;

// What is known of one column at one level.
struct ErrorParts {
  double wanted;
  double spread = 0;  // of one path
  double bias = 0;
  double bias_noise = 0;  // the standard error of that
  double fall = 2;        // of the bias, when the step is halved
  double rounding = 0;
  double least_paths = 0;  // to see what is rare, if they can be afforded

  // The half-width of a 95% interval.
  double error_with(double paths) const;
  // Infinite if no number will do.
  double paths_needed() const;
};

struct Allocation {
  int finer_levels = 0;
  std::int64_t check_paths = 0;  // to measure the bias again; 0 if what is known will do
  std::int64_t paths = 0;
};

// `check_paths` measured the biases. `affordable` is in paths at the present level.
Allocation allocate(const std::vector<ErrorParts>& columns, std::int64_t check_paths, double affordable,
                    int most_finer_levels, bool may_check);

// A check runs its paths at h, 2h and 4h.
inline constexpr double cost_of_a_check_path = 1.75;

}  // namespace brink
