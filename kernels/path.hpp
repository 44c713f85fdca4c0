#pragma once

#include "kernels/array.hpp"
#include "kernels/launch.hpp"

namespace brink::kernel {

// A running sum in double precision, for each lane.
template <class Real>
struct LongSum {
  double lanes[Lanes<Real>::count];

  BRINK_INLINE void add(const Real& value) {
    const auto* parts = reinterpret_cast<const ScalarOf<Real>*>(&value);
    for (int lane = 0; lane < Lanes<Real>::count; ++lane) lanes[lane] += static_cast<double>(parts[lane]);
  }
};

// All that lasts from one step to the next.
template <class Model, class Real>
struct Path {
  Array<Real, Model::slots> slots;
  Array<Real, Model::constants> constants;  // of the present regime
  Array<LongSum<Real>, Model::sums> integrals;

  BRINK_INLINE void start(int lane, const ScalarOf<Real>* row, int regime) {
    constexpr RowLayout layout = layout_of<Model>();
    BRINK_UNROLL
    for (int i = 0; i < Model::slots; ++i) set_lane(slots[i], lane, row[layout.start() + i]);
    BRINK_UNROLL
    for (int k = 0; k < Model::constants; ++k)
      set_lane(constants[k], lane, row[layout.constants_of(regime) + k]);
    BRINK_UNROLL
    for (int a = 0; a < Model::sums; ++a) integrals[a].lanes[lane] = 0;
  }
};

// What a routine needs only while it runs.
template <class Model, class Real>
struct Workspace {
  Array<Real, Model::scratch_values> scratch;
  Array<Real, Shown{Model::outputs, Model::watches}.length()> shown;
};

}  // namespace brink::kernel
