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

  static BRINK_INLINE const Real& whole_steps(int line, const Path<Model, Real>& path) {
    return path.slots[first_slot(line) + line_whole_steps];
  }

  BRINK_INLINE void read(int n, Path<Model, Real>& path) const {
    BRINK_UNROLL
    for (int line = 0; line < Model::lines; ++line) read(line, n, path);
  }

  // Calls visit(k, value, remainder) with what step from + k reads.
  template <class Visit>
  BRINK_INLINE void read_steps(int line, int from, int count, Path<Model, Real>& path, Visit visit) const {
    const int first = first_slot(line);
    const auto whole = lane_of(whole_steps(line, path), 0);
    const auto part = lane_of(path.slots[first + line_part_step], 0);
    const auto rotation = static_cast<u32>(lane_of(path.slots[first + line_rotation], 0));
    if (all((whole_steps(line, path) == Real(whole)) & (path.slots[first + line_part_step] == Real(part)))) {
      for (int k = 0; k < count; ++k) {
        const int n = from + k - static_cast<int>(whole) - (reaches_further(from + k, rotation, part) ? 1 : 0);
        visit(k, at(n, 2 * line), at(n, 2 * line + 1));
      }
      return;
    }
    for (int k = 0; k < count; ++k) {
      read(line, from + k, path);
      visit(k, path.slots[first + line_value], path.slots[first + line_remainder]);
    }
  }

  BRINK_INLINE void write(int n, const Path<Model, Real>& path) const {
    BRINK_UNROLL
    for (int c = 0; c < numbers; ++c) at(n, c) = path.slots[first_slot(c / 2) + c % 2];
  }

  BRINK_INLINE Real& at(int n, int c) const {
    return first_[(static_cast<u64>(n & (length_ - 1)) * numbers + c) * stride_];
  }

 private:
  static BRINK_INLINE constexpr int first_slot(int line) {
    return Model::first_line_slot + line * slots_of_a_line;
  }

  BRINK_INLINE void read(int line, int n, Path<Model, Real>& path) const {
    const int first = first_slot(line);
    const auto rotation = static_cast<u32>(lane_of(path.slots[first + line_rotation], 0));
    const Real back =
        whole_steps(line, path) +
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

  Real* first_;
  u64 stride_;
  int length_;
};

}  // namespace brink::kernel
