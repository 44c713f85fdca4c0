#pragma once

#include <cmath>
#include <vector>

#include "host/estimate/simulator.hpp"
#include "host/estimate/step_bias.hpp"
#include "host/estimate/tuning.hpp"
#include "host/statistics/statistics.hpp"

namespace brink {

// Why a search could do no better.
enum class Cause { budget, slow, restless, failures, rounding, flat, tie };

// What a probe found.
struct Reading {
  std::vector<double> blocks = {};  // independent estimates; in a full probe, extrapolated to step zero
  double error_factor = 1;
  double resolution = 0;
  std::vector<double> coarse_blocks = {};  // of the run at 4h alone
  Bias step = {};
  Bias burn_in = {};
  // Standard deviations of one path: of an estimate without a bulk_doublings, and of the two parts of one with
  // it.
  double spread = 0;
  double coarse_spread = 0;
  double correction_spread = 0;
  Remarks remarks = {};

  double value() const { return mean_of(blocks).value; }
  double standard_error() const { return mean_of(blocks).error * error_factor; }
  Estimate estimate() const { return {value(), standard_error()}; }
  // The half-width of a 95% interval for the sampling error alone.
  double sampling() const {
    return student_95(static_cast<int>(blocks.size()) - 1) * standard_error() + resolution;
  }
  // How far the truth can be without being clearly different.
  double doubt() const { return clearly * standard_error() + resolution + step.bound + burn_in.bound; }
  bool has_failed() const {
    return remarks.failed_share > tuning::tolerated_failures || !std::isfinite(value());
  }
  // +1 or -1, or 0 while the sign is in doubt.
  int sign() const {
    if (has_failed() || !(std::abs(value()) > doubt())) return 0;
    return value() > 0 ? 1 : -1;
  }

  // What most limits it.
  Cause limit() const {
    if (std::isinf(burn_in.bound)) return Cause::restless;
    if (blocks.empty()) return Cause::slow;
    if (has_failed()) return Cause::failures;
    if (burn_in.certain > sampling() + step.bound) return Cause::slow;
    if (resolution < sampling() / 2 + step.bound + burn_in.bound) return Cause::budget;
    return std::abs(value()) < resolution / 1e3 ? Cause::flat : Cause::rounding;
  }
};

}  // namespace brink
