#pragma once

#include <cmath>
#include <compare>
#include <cstdint>
#include <vector>

#include "host/search/criterion.hpp"

namespace brink {

// How hard to work at one estimate.
struct Effort {
  std::int64_t paths = 16;
  int refinement = 0;  // the step is halved this many times
  int stretch = 0;     // the burn-in and the end are doubled this many times
  // If not 0, a full probe also runs 2^boost times as many paths at the coarsest step, and its other runs only
  // correct that one: multilevel Monte Carlo (Giles 2008).
  int boost = 0;

  std::int64_t all_paths() const { return boost > 0 ? paths + (paths << boost) : paths; }
  auto operator<=>(const Effort&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

// A request for an estimate of a criterion at one point. Probes with the same effort and replicate follow the
// same Brownian paths, so their differences are far more precise than they are.
struct Probe {
  enum class Depth {
    quick,   // one run, at the step h
    coarse,  // one run, at 4h
    full     // runs at h, 2h and 4h, and two more that test the burn-in
  };

  const Criterion* criterion;
  Point point;
  Depth depth;
  Effort effort;
  std::uint32_t replicate;
};

// An error that more paths would not remove, as measured by a difference between runs on the same noise.
struct Bias {
  double bound = 0;    // what an interval must allow for
  double certain = 0;  // the part of it that is not the difference's own noise
};

struct Reading {
  std::vector<double> blocks = {};  // independent estimates; in a full probe, extrapolated to step zero
  double error_factor = 1;
  double resolution = 0;
  std::vector<double> coarse_blocks = {};  // of the run at 4h alone
  Bias step = {};
  Bias burn_in = {};
  // Standard deviations of one path: of an estimate without a boost, and of the two parts of one with it.
  double spread = 0;
  double coarse_spread = 0;
  double correction_spread = 0;
  double failed_share = 0;
  double log_variance = 0;
  int dying_resident = -1;

  double value() const { return mean_of(blocks).value; }
  double standard_error() const { return mean_of(blocks).error * error_factor; }
  Estimate estimate() const { return {value(), standard_error()}; }
  // The half-width of a 95% interval for the sampling error alone.
  double sampling() const {
    return student_95(static_cast<int>(blocks.size()) - 1) * standard_error() + resolution;
  }
  // A few failures in thousands of paths are tolerated, and reported.
  bool has_failed() const { return failed_share > 1e-3 || !std::isfinite(value()); }
  // +1 or -1, or 0 while the sign is in doubt. A search asks this many times, so it takes twice the 95% error.
  int sign() const {
    if (has_failed() || std::abs(value()) <= 2 * sampling() + step.bound + burn_in.bound) return 0;
    return value() > 0 ? 1 : -1;
  }
};

// The least number of paths, from `wanted` up, that splits into 32 or 48 blocks of a power of two (or is 16).
std::int64_t whole_blocks_of(double wanted);

// The cheapest effort that should bring a reading's total error down to `allowed`, with at most 16 times the
// paths in any run.
Effort harder(Effort effort, const Reading& reading, double allowed);

// The standard error that a reading's spreads predict for another effort.
double predicted_error(const Reading& reading, const Effort& then, const Effort& now);

}  // namespace brink
