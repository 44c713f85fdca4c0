#pragma once

#include "kernels/functions.hpp"
#include "kernels/path.hpp"

#ifndef __CUDACC__
extern "C" double exp(double) noexcept;  // <cmath> is slow to compile
#endif

namespace brink::kernel {

// What paths show at one moment. The model's generated report() works it out.
template <class Model, class Real>
class Report {
  static constexpr int values = Model::sums + Model::outputs;

 public:
  BRINK_INLINE Report(const Path<Model, Real>& path, const Plan& plan, int step,
                      Workspace<Model, Real>& workspace)
      : path_(path), workspace_(workspace) {
    const Real time(step == plan.steps ? plan.end() : step * plan.step);
    const Clock<Real> clock{time, time, Real(plan.longest_step()), sqrt(Real(plan.longest_step()))};
    Model::report(path.constants, clock, clock, path.slots, workspace.scratch, workspace.shown);
  }

  BRINK_INLINE void write_frame(const Launch& launch, int frame, int lane, int place, int regime) const {
    const u64 places = static_cast<u64>(launch.points) * launch.paths;
    double* out = launch.frames + frame * places + place;
    const u64 stride = places * launch.frame_count;
    BRINK_UNROLL
    for (int o = 0; o < Model::outputs; ++o)
      out[o * stride] = has_failed(lane) ? not_a_number() : coordinate(o, lane);
    out[Model::outputs * stride] = regime;
  }

  BRINK_INLINE void write_results(const Launch& launch, int lane, int place) const {
    const u64 places = static_cast<u64>(launch.points) * launch.paths;
    bool failed = has_failed(lane);
    BRINK_UNROLL
    for (int c = 0; c < values + Model::watches; ++c) {
      const double value = column(c, lane, launch.plan.window);
      failed = failed || (!is_finite(value) && (c < Model::essential_sums || (c >= Model::sums && c < values)));
      launch.results[c * places + place] = is_finite(value) ? value : not_a_number();
    }
    for (int c = 0; failed && c < values + Model::watches; ++c)
      launch.results[c * places + place] = not_a_number();
  }

 private:
  static BRINK_INLINE constexpr Shown shown() { return {Model::outputs, Model::watches}; }
  BRINK_INLINE double shown_at(int index, int lane) const { return lane_of(workspace_.shown[index], lane); }
  BRINK_INLINE bool has_failed(int lane) const { return shown_at(shown().failure(), lane) != 0; }
  BRINK_INLINE double coordinate(int o, int lane) const {
    return shown_at(Shown::output(o), lane) + shown_at(Shown::output(o) + 1, lane);
  }

  BRINK_INLINE double column(int c, int lane, double window) const {
    if (c < Model::sums) return path_.integrals[c].total(lane) / window;
    if (c >= values) return shown_at(shown().watch(c - values), lane);
    const int o = c - Model::sums;
    return shown_at(Shown::output(o) + 2, lane) != 0 ? ::exp(coordinate(o, lane)) : coordinate(o, lane);
  }

  const Path<Model, Real>& path_;
  const Workspace<Model, Real>& workspace_;
};

}  // namespace brink::kernel
