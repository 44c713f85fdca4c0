#pragma once

#include <span>
#include <vector>

#include "kernels/tally.hpp"

// NaN stands for a value that does not exist, such as the standard error of one path.

namespace brink {

inline constexpr double z95 = 1.959963984540054;

// The one rule for "clearly different": by more than this many standard errors. A search asks thousands of such
// questions, and chance alone passes this once in 16,000 times.
inline constexpr double clearly = 4;

struct Estimate {
  double value = 0;
  double error = 0;  // standard error
};

struct Interval {
  double low;
  double high;
};

Estimate mean_of(const kernel::Tally& tally);
Estimate mean_of(std::span<const double> values);
// Merges [block][tally] into [tally], where there are `width` tallies; or with a multiple of that, into folds.
std::vector<kernel::Tally> totals_of(std::span<const kernel::Tally> blocks, std::size_t width);
double covariance_of(const kernel::Tally& tally);

// The part of an estimate's size that is clearly more than its own noise.
double certain_size(const Estimate& estimate);

// The 97.5% point of Student's t, for 15 or more degrees of freedom.
double student_95(int degrees);

// For a share, by Wilson (1927), at 95% unless `z` says otherwise.
Interval wilson_interval(double successes, double trials, double z = z95);

}  // namespace brink
