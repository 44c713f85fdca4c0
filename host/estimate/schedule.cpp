#include "host/estimate/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "host/estimate/tuning.hpp"
#include "host/scales/step_choice.hpp"

namespace brink {
namespace {

constexpr double steps_in_a_grain = 8;  // half of a burn-in is then a whole number of coarse steps

double whole_above(double quotient) { return std::max(1.0, std::ceil(quotient * (1 - 1e-12))); }

int doublings_from(double low, double high) {
  constexpr double most = 1000;  // all that a double has
  return static_cast<int>(std::clamp(std::ceil(std::log2(high / low) - 1e-9), -most, most));
}

}  // namespace

Schedule::Schedule(const StudyData& study, bool is_long_run, double season)
    : base_(study.time),
      open_(study.open),
      is_long_run_(is_long_run),
      step_share_(coarse_step_share * study.scheme().weak_order) {
  if (!is_long_run) {
    open_ = {false, false, false, false};
    base_ = {base_.end, base_.end / (4 * whole_above(base_.end / (4 * base_.step)))};
    return;
  }
  const double unit = season > 0 ? season : 1;
  if (open_.step) base_.step = unit;
  if (!open_.end) {
    if (base_.burn_in == 0) base_.burn_in = base_.end / (1 + tuning::window_over_burn_in);
    return;
  }
  may_shorten_ = season == 0 && base_.burn_in == 0;
  if (season > 0) {
    if (!open_.step)
      base_.step = season / (steps_in_a_grain * whole_above(season / (steps_in_a_grain * base_.step)));
    base_.burn_in = season * whole_above(base_.burn_in / season);
  } else if (may_shorten_) {
    base_.burn_in = base_.step;
  }
  base_.end = (1 + tuning::window_over_burn_in) * base_.burn_in;
}

TimeSpan Schedule::time_for(const Effort& effort) const {
  const double step = std::ldexp(base_.step, -effort.refinement);
  if (!is_long_run_) return {base_.end, step};
  const double grain = steps_in_a_grain * step;
  const auto on_grid = [&](double time) {
    return grain * whole_above(std::ldexp(time, effort.stretch) / grain);
  };
  return {on_grid(base_.burn_in) + on_grid(base_.end - base_.burn_in), step, on_grid(base_.burn_in)};
}

int Schedule::refinement_for(double step) const { return doublings_from(step, base_.step); }

Effort Schedule::least_effort(const Scales& scales) const {
  Effort effort;
  if (!is_long_run_) return effort;
  effort.refinement = refinement_for(step_share_ / scales.rate);
  // A step that the study gives stands, unless the runs at four times that would be unstable.
  if (!open_.step) effort.refinement = std::max(0, refinement_for(stable_step_share / 2 / scales.rate));
  if (open_.step && !open_.end)
    effort.refinement =
        std::max(effort.refinement, refinement_for(base_.burn_in / tuning::least_burn_in_steps));
  if (open_.end) {
    effort.stretch = doublings_from(base_.burn_in, tuning::least_burn_in_steps * time_for(effort).step);
    if (!may_shorten_) effort.stretch = std::max(effort.stretch, 0);
  }
  return effort;
}

int Schedule::stretch_to_settle(Effort effort, const Scales& scales, double allowed) const {
  for (int doublings = 0; is_long_run_ && doublings < tuning::most_doublings; ++doublings, ++effort.stretch) {
    const TimeSpan time = time_for(effort);
    if (scales.residual(time.burn_in, time.end) <= allowed) break;
  }
  return effort.stretch;
}

Effort Schedule::stretched(Effort effort, const Scales& scales, int stretch) const {
  if (stretch <= effort.stretch) return effort;
  effort.stretch = stretch;
  const TimeSpan time = time_for(effort);
  const double wanted = open_.step ? time.burn_in / tuning::least_burn_in_steps : time.end / tuning::many_steps;
  effort.refinement = std::min(effort.refinement, refinement_for(std::min(wanted, step_share_ / scales.rate)));
  return effort;
}

}  // namespace brink
