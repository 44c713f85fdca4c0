#pragma once

#include "host/estimate/effort.hpp"
#include "host/input/study.hpp"
#include "host/scales/scales.hpp"

namespace brink {

// The step and horizon that each effort stands for. They differ by powers of two from the study's own, or where
// the study leaves them open, from the season or the unit of time. Points of like scales so come to share a
// grid.
class Schedule {
 public:
  Schedule(const StudyData& study, bool is_long_run, double season);

  // The finest step, and the burn-in and end.
  TimeSpan time_for(const Effort& effort) const;
  bool is_own_horizon(const Effort& effort) const { return !open_.end && effort.stretch == 0; }

  // The least effort that suits these scales, however much of the start it leaves in the average.
  Effort least_effort(const Scales& scales) const;
  // The least stretch, from the effort's own, that leaves no more of the start than `allowed`.
  int stretch_to_settle(Effort effort, const Scales& scales, double allowed) const;
  // The effort at a greater stretch, with its step as much longer as the scales allow and the study leaves
  // free.
  Effort stretched(Effort effort, const Scales& scales, int stretch) const;

 private:
  int refinement_for(double step) const;

  TimeSpan base_;
  OpenKeys open_;
  bool is_long_run_;
  double step_share_;  // of the fastest time scale
  bool may_shorten_ = false;
};

}  // namespace brink
