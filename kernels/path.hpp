#pragma once

#include "kernels/launch.hpp"

namespace brink::kernel {

// A uniform number that shifts the path's time; see host/system/seasons.hpp. Other models spend no register on
// it.
template <class Real, bool exists>
struct Phase {
  Real phase;
};
template <class Real>
struct Phase<Real, false> {};

// A species is offset + remainder: its logarithm if it steps in logarithms, and otherwise its value. A float
// alone would stall, since far from zero it cannot take in a small step.
template <class Model, class Real>
struct State : Phase<Real, Model::has_phase> {
  Real offset[at_least_one(Model::species)];
  Real remainder[at_least_one(Model::species)];
  Real touched_at[at_least_one(Model::watches)];  // infinite until the threshold is touched
  Real leap;                                      // the largest so far; see leap_bound

  // Moves all but a sliver of each logarithm into its offset. Offsets are multiples of 1/256, so that their
  // sums and differences, as in a ratio of two rare species, are exact.
  BRINK_INLINE void rebase() {
    Model::for_each_logarithm([&](int i) {
      const Real rounded = floor((offset[i] + remainder[i]) * Real(256)) * Real(1.0 / 256);
      remainder[i] = remainder[i] - (rounded - offset[i]);
      offset[i] = rounded;
    });
  }
};

// A running sum in double precision, for each lane.
template <class Real>
struct LongSum {
  double lanes[Lanes<Real>::count];

  BRINK_INLINE void add(const Real& value) {
    const auto* parts = reinterpret_cast<const ScalarOf<Real>*>(&value);
    for (int lane = 0; lane < Lanes<Real>::count; ++lane) lanes[lane] += static_cast<double>(parts[lane]);
  }
};

template <class Model, class Real>
struct Path {
  using Scalar = ScalarOf<Real>;

  State<Model, Real> state;
  Real constants[at_least_one(Model::constants)];  // of the present regime
  LongSum<Real> integrals[at_least_one(Model::averages)];

  BRINK_INLINE void start(int lane, const Scalar* row, int regime) {
    constexpr RowLayout layout = layout_of<Model>();
    BRINK_UNROLL
    for (int i = 0; i < Model::species; ++i) {
      set_lane(state.offset[i], lane, row[layout.offsets() + i]);
      set_lane(state.remainder[i], lane, row[layout.remainders() + i]);
    }
    BRINK_UNROLL
    for (int w = 0; w < Model::watches; ++w) set_lane(state.touched_at[w], lane, row[layout.touched_at() + w]);
    set_lane(state.leap, lane, Scalar(0));
    BRINK_UNROLL
    for (int k = 0; k < Model::constants; ++k)
      set_lane(constants[k], lane, row[layout.constants_of(regime) + k]);
    BRINK_UNROLL
    for (int a = 0; a < Model::averages; ++a) integrals[a].lanes[lane] = 0;
  }
};

}  // namespace brink::kernel
