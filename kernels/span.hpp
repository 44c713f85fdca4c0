#pragma once

#include "kernels/launch.hpp"

namespace brink::kernel {

// Steps that can be taken in one tight loop, since nothing about them differs but the time.
template <class Scalar>
struct Span {
  int from;
  int to;
  Scalar step;         // the length of these steps
  Scalar grid_step;    // the time of step n is n * grid_step
  float jump_horizon;  // step / grid_step: how much of a step's place on the grid can hold regime jumps
  Scalar stamp_delay;  // see Clock
  Scalar weight;       // in the averages
};

template <class Scalar>
BRINK_INLINE Span<Scalar> span_from(const Launch& launch, int from, bool rejoins = false) {
  const Plan& plan = launch.plan;
  static_assert((span_steps & (span_steps - 1)) == 0);
  int to = (from | (span_steps - 1)) + 1;
  const auto stop_at = [&](int step) { to = step > from && step < to ? step : to; };
  stop_at(launch.to);
  stop_at(plan.first_step + 1);
  stop_at(plan.burn_steps);
  if (rejoins) stop_at(plan.rejoin_step);
  stop_at(plan.steps - 1);
  if (launch.frames != nullptr) stop_at((from / launch.frame_steps + 1) * launch.frame_steps);
  const bool is_last = to == plan.steps;
  return {from,
          to,
          kept(Scalar(is_last ? plan.last_step : plan.step)),
          kept(Scalar(plan.step)),
          is_last ? plan.last_share : 1.0F,
          kept(from == plan.first_step ? infinity<Scalar>() : Scalar(0)),
          Scalar(plan.weight(from))};
}

// The place in launch.frames of the frame taken after `step` steps, or -1 if none is taken then.
BRINK_INLINE int frame_after(const Launch& launch, int step) {
  if (launch.frames == nullptr || (step % launch.frame_steps != 0 && step != launch.plan.steps)) return -1;
  return (step + launch.frame_steps - 1) / launch.frame_steps - launch.first_frame;
}

}  // namespace brink::kernel
