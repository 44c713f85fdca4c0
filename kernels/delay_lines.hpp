#pragma once

#include "kernels/path.hpp"

namespace brink::kernel {

// Whether step n reads a line one step further back than its whole steps. That happens in the share `part` of
// the steps, evenly spread by an irrational rotation. Interpolation would instead smooth the noise out of the
// past.
template <class Real>
BRINK_INLINE auto reaches_further(int n, u32 rotation, const Real& part) {
  return Real(unit_uniform(static_cast<u32>(n) * rotation << 8U)) < part;
}

// A path's past: for each line, a ring with the line's two numbers at the start of each recent step. Number c
// of step n is at ((n mod length) * numbers + c) * stride, where the stride is that of a GPU's threads, so a
// warp reads and writes side by side.
template <class Model, class Real>
class DelayLines {
  static constexpr int numbers = 2 * Model::lines;

 public:
  BRINK_INLINE DelayLines(Real* first, u64 stride, int length)
      : first_(first), stride_(stride), length_(length) {}

  // From the model's history. A line may hold a formula of other lines, so they are filled in order of time.
  BRINK_INLINE void fill(const Plan& plan, Path<Model, Real>& path, Workspace<Model, Real>& workspace) const {
    for (int back = length_; Model::lines > 0 && back > 0; --back) {
      const Real time(-back * plan.step);
      const Clock<Real> clock{time, time, Real(0), Real(0)};
      read(plan.first_step - back, path);
      Model::past(path.constants, clock, clock, path.slots, workspace.scratch, workspace.shown);
      write(plan.first_step - back, path);
    }
  }

  BRINK_INLINE void read(int n, Path<Model, Real>& path) const {
    BRINK_UNROLL
    for (int line = 0; line < Model::lines; ++line) {
      const int first = Model::first_line_slot + line * slots_of_a_line;
      const auto rotation = static_cast<u32>(lane_of(path.slots[first + line_rotation], 0));
      const Real back =
          path.slots[first + line_whole_steps] +
          select(reaches_further(n, rotation, path.slots[first + line_part_step]), Real(1), Real(0));
      path.slots[first + line_steps_back] = back;
      const auto entry = [&](int lane, int part) -> const Real& {
        return at(n - static_cast<int>(lane_of(back, lane)), 2 * line + part);
      };
      const bool lanes_agree = all(back == Real(lane_of(back, 0)));
      BRINK_UNROLL
      for (int part = 0; part < 2; ++part)
        path.slots[first + part] =
            lanes_agree ? entry(0, part)
                        : by_lane<Real>([&](int lane) { return lane_of(entry(lane, part), lane); });
    }
  }

  BRINK_INLINE void write(int n, const Path<Model, Real>& path) const {
    BRINK_UNROLL
    for (int c = 0; c < numbers; ++c)
      at(n, c) = path.slots[Model::first_line_slot + c / 2 * slots_of_a_line + c % 2];
  }

 private:
  BRINK_INLINE Real& at(int n, int c) const {
    return first_[(static_cast<u64>(n & (length_ - 1)) * numbers + c) * stride_];
  }

  Real* first_;
  u64 stride_;
  int length_;
};

}  // namespace brink::kernel
