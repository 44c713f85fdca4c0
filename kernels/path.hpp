#pragma once

#include "kernels/array.hpp"
#include "kernels/launch.hpp"

namespace brink::kernel {

// A running sum in double precision, for each lane.
template <class Real>
struct LongSum {
  double lanes[Lanes<Real>::count];

  BRINK_INLINE void clear(int lane) { lanes[lane] = 0; }
  BRINK_INLINE double total(int lane) const { return lanes[lane]; }
  BRINK_INLINE void add(const Real& value) {
    const auto* parts = reinterpret_cast<const ScalarOf<Real>*>(&value);
    for (int lane = 0; lane < Lanes<Real>::count; ++lane) lanes[lane] += static_cast<double>(parts[lane]);
  }
};

// Most GPUs add doubles at 1/32 of the speed or less. A float and what it has rounded away serve as well (Kahan
// 1965).
template <>
struct alignas(8) LongSum<float> {
  float sum;
  float lost;

  BRINK_INLINE void clear(int /*lane*/) { sum = lost = 0; }
  BRINK_INLINE double total(int /*lane*/) const { return static_cast<double>(sum) + lost; }
  BRINK_INLINE void add(float value) {
    const float owed = value + lost;
    const float next = sum + owed;
    lost = owed - (next - sum);
    sum = next;
  }
};

// The cuts that a path has made for strain.
class Cuts {
 public:
  BRINK_INLINE void reset() {
    step_ = in_step_ = 0;
    credit_ = most_cuts;
  }

  // Counts one more, and returns its number within the step.
  BRINK_INLINE int count(int step) {
    if (step != step_) {
      const long long earned = credit_ + static_cast<long long>(step - step_) * cuts_earned_in_a_step;
      credit_ = earned < most_cuts ? static_cast<int>(earned) : most_cuts;
      step_ = step;
      in_step_ = 0;
    }
    --credit_;
    return in_step_++;
  }

  BRINK_INLINE bool are_spent() const { return credit_ < 0; }

 private:
  int step_;
  int in_step_;
  int credit_;
};

// All that lasts from one step to the next.
template <class Model, class Real>
struct Path {
  Array<Real, Model::slots> slots;
  Array<Real, Model::constants> constants;  // of the present regime
  Array<LongSum<Real>, Model::sums> integrals;
  Cuts cuts[Lanes<Real>::count];

  BRINK_INLINE void start(int lane, const ScalarOf<Real>* row, int regime) {
    constexpr RowLayout layout = layout_of<Model>();
    BRINK_UNROLL
    for (int i = 0; i < Model::slots; ++i) set_lane(slots[i], lane, row[layout.start() + i]);
    BRINK_UNROLL
    for (int k = 0; k < Model::constants; ++k)
      set_lane(constants[k], lane, row[layout.constants_of(regime) + k]);
    BRINK_UNROLL
    for (int a = 0; a < Model::sums; ++a) integrals[a].clear(lane);
    cuts[lane].reset();
  }

  // From the first block of the path's stream for them.
  BRINK_INLINE void set_uniforms(int lane, const u32 (&words)[4]) {
    using Scalar = ScalarOf<Real>;
    if constexpr (Model::phase_slot >= 0)
      set_lane(slots[Model::phase_slot], lane, Scalar(unit_uniform(words[0])));
    if constexpr (Model::luck_slot >= 0)
      set_lane(slots[Model::luck_slot], lane, Scalar(unit_uniform(words[1])));
  }
};

// What a routine needs only while it runs.
template <class Model, class Real>
struct Workspace {
  Array<Real, Model::scratch_values> scratch;
  Array<Real, Shown{Model::outputs, Model::watches}.length()> shown;
};

}  // namespace brink::kernel
