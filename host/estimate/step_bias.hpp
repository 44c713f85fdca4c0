#pragma once

#include <span>
#include <vector>

#include "host/estimate/run.hpp"
#include "host/statistics/statistics.hpp"

namespace brink {

// An error that more paths would not remove, as measured by a difference between runs on the same noise.
struct Bias {
  double bound = 0;    // what an interval must allow for
  double certain = 0;  // the part of it that is not the difference's own noise

  // A difference is the bias itself only if the bias falls fast, so its certain part counts twice.
  static Bias from(const Estimate& difference);
};

// The estimates of one quantity from runs on the same noise: [run][block].
using BlockSeries = std::vector<std::vector<double>>;

// The mean of a weighted sum of the first runs, over the blocks in which it has a value. NaN if most have none.
Estimate combination(const BlockSeries& series, const std::vector<double>& weights);

// This run at its own step h, and at 2h and 4h on the same noise.
std::vector<Run> at_three_steps(const Run& finest);

// What such runs say of the step's bias. Two steps that agree may both miss the same thing, so the third must
// show that the differences shrink with the step.
struct Convergence {
  // `noise` is the least standard error that a difference can have, and `rounding` a difference that is none.
  Convergence(const BlockSeries& series, int weak_order, double noise = 0, double rounding = 0);

  // If not, the bias is unknown: it is at least as large as these differences, and may be far larger.
  bool is_falling() const { return is_falling_; }
  // Of the finest run, if it falls at the scheme's order.
  Estimate bias() const { return {weight * fine.value, weight * fine.error}; }
  // How large it may be, at the order that the runs show.
  Estimate bound() const;
  // Of r(h) - bias(), which is Richardson's extrapolation.
  Bias left_after_extrapolating() const;

  double weight;    // 1 / (2^p - 1), at weak order p
  Estimate fine;    // r(2h) - r(h)
  Estimate coarse;  // r(4h) - r(2h)
  double fall;      // of the bias when the step is halved: 2^p, unless the runs show less

 private:
  Estimate between_extrapolations_;
  bool is_falling_;
};

}  // namespace brink
