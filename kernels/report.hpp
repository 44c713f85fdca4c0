#pragma once

#include "kernels/functions.hpp"
#include "kernels/path.hpp"

namespace brink::kernel {

// What paths show at one moment. The model's generated report() fills it in.
template <class Model, class Real>
class Report {
 public:
  BRINK_INLINE Report(const Path<Model, Real>& path, const Plan& plan, int step)
      : path_(path), time_(step == plan.steps ? plan.end() : step * plan.step) {
    Model::report(path.constants, path.state, time_, *this);
  }

  BRINK_INLINE void watch(int w, const Real& level, const Real& barrier) {
    touched_at_[w] = min_where_below(level, barrier, path_.state.touched_at[w], time_);
  }

  BRINK_INLINE void output(int o, const Real& large, const Real& small, bool is_logarithm) {
    large_[o] = large;
    small_[o] = small;
    is_logarithm_[o] = is_logarithm;
  }

  BRINK_INLINE void write_frame(const Launch& launch, int frame, int lane, int slot, int regime) const {
    const u64 slots = static_cast<u64>(launch.points) * launch.paths;
    double* out = launch.frames + frame * slots + slot;
    const u64 stride = slots * launch.frame_count;
    const bool failed = has_failed(lane);
    BRINK_UNROLL
    for (int o = 0; o < Model::outputs; ++o) out[o * stride] = failed ? not_a_number() : coordinate(o, lane);
    out[Model::outputs * stride] = regime;
  }

  BRINK_INLINE void write_results(const Launch& launch, int lane, int slot) const {
    constexpr int values = Model::averages + Model::outputs;
    double columns[values + Model::watches];
    BRINK_UNROLL
    for (int a = 0; a < Model::averages; ++a) columns[a] = path_.integrals[a].lanes[lane] / launch.plan.window;
    BRINK_UNROLL
    for (int o = 0; o < Model::outputs; ++o) {
      columns[Model::averages + o] = is_logarithm_[o] ? ::exp(coordinate(o, lane)) : coordinate(o, lane);
    }
    BRINK_UNROLL
    for (int w = 0; w < Model::watches; ++w) columns[values + w] = lane_of(touched_at_[w], lane);

    bool failed = has_failed(lane);
    BRINK_UNROLL
    for (int c = 0; c < values; ++c) {
      const bool is_essential = c < Model::essential_averages || c >= Model::averages;
      failed = failed || (is_essential && !is_finite(columns[c]));
    }
    const u64 slots = static_cast<u64>(launch.points) * launch.paths;
    BRINK_UNROLL
    for (int c = 0; c < values + Model::watches; ++c) {
      launch.results[c * slots + slot] = failed || !is_finite(columns[c]) ? not_a_number() : columns[c];
    }
  }

 private:
  BRINK_INLINE double coordinate(int o, int lane) const {
    return static_cast<double>(lane_of(large_[o], lane)) + static_cast<double>(lane_of(small_[o], lane));
  }

  BRINK_INLINE bool has_failed(int lane) const {
    const State<Model, Real>& state = path_.state;
    bool sound = lane_of(state.leap, lane) <= ScalarOf<Real>(leap_bound);
    BRINK_UNROLL
    for (int i = 0; i < Model::species; ++i) {
      sound = sound && is_finite(lane_of(state.offset[i], lane) + lane_of(state.remainder[i], lane));
    }
    return !sound;
  }

  const Path<Model, Real>& path_;
  Real time_;
  Real touched_at_[at_least_one(Model::watches)];
  Real large_[at_least_one(Model::outputs)];
  Real small_[at_least_one(Model::outputs)];
  bool is_logarithm_[at_least_one(Model::outputs)];
};

}  // namespace brink::kernel
