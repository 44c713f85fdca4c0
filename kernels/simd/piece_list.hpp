#pragma once

#include "kernels/increments.hpp"
#include "kernels/launch.hpp"
#include "kernels/simd/math.hpp"

namespace brink::kernel {

// Pieces of a timeline, worked out ahead so that the points of a sweep can share them.
template <class Model, class Real>
struct PieceList {
  using Scalar = ScalarOf<Real>;
  static constexpr int lanes = Lanes<Real>::count;
  static constexpr bool is_uneven = Model::regimes > 1 || Model::wait_slot >= 0;
  static constexpr int capacity = is_uneven ? 3 * span_steps : span_steps;

  int count;
  Piece<Model, Real> pieces[capacity];
  u64 regimes_entered[capacity];  // a bit for each regime that some lane has in this piece, and had not before

  static BRINK_INLINE void copy_lane(const Piece<Model, Real>& from, Piece<Model, Real>& to, int lane) {
    constexpr int numbers = sizeof from / sizeof(Scalar);
    BRINK_UNROLL
    for (int i = 0; i < numbers; i += lanes)
      reinterpret_cast<Scalar*>(&to)[i + lane] = reinterpret_cast<const Scalar*>(&from)[i + lane];
  }

  // From the start of a span without switches. Most steps need only their noise and time, and the first's
  // length.
  template <class Events>
  BRINK_INLINE void add_plain_steps(Events& events, int& n, Piece<Model, Real>& piece) {
    events.plain_steps(n, piece, [&] {
      pieces[count].noise.set(piece.noise);
      pieces[count++].time = piece.time;
    });
    pieces[0].length = piece.length;
    pieces[0].root = piece.root;
  }

  BRINK_APART void complete_plain_steps() {
    for (int k = 0; k < count; ++k) {
      pieces[k].length = pieces[0].length;
      pieces[k].root = pieces[0].root;
      pieces[k].step = Real(k);
    }
  }

  // Moves each lane's pieces of length zero to the end, and drops those that all lanes then have.
  BRINK_APART void close_gaps() {
    int counts[lanes];
    for (int lane = 0; lane < lanes; ++lane) {
      int kept = 0;
      for (int k = 0; k < count; ++k) {
        if (lane_of(pieces[k].length, lane) > 0) copy_lane(pieces[k], pieces[kept++], lane);
      }
      counts[lane] = kept;
    }
    end_lanes_at(counts);
  }

  // Lanes with fewer pieces than the longest go on with pieces of length zero.
  BRINK_APART void end_lanes_at(const int (&counts)[lanes]) {
    count = 1;
    for (const int own : counts) count = own > count ? own : count;
    const Real own = by_lane<Real>([&](int lane) { return counts[lane]; });
    for (int k = 1; k < count; ++k) {
      const auto is_kept = Real(k) < own;
      Piece<Model, Real>& piece = pieces[k];
      piece.noise.set(piece.noise, [&](const Real& value) { return select(is_kept, value, Real(0)); });
      piece.length = select(is_kept, piece.length, Real(0));
      piece.root = select(is_kept, piece.root, Real(0));
      piece.time = select(is_kept, piece.time, pieces[k - 1].time + pieces[k - 1].length);
      piece.regime = select(is_kept, piece.regime, pieces[k - 1].regime);
    }
  }

  BRINK_APART void find_regimes_entered() {
    for (int k = 0; k < count; ++k) {
      regimes_entered[k] = 0;
      const Real before = k == 0 ? Real(-1) : pieces[k - 1].regime;
      for_each_lane(Real(0) < abs(pieces[k].regime - before), [&](int lane) {
        regimes_entered[k] |= 1ULL << static_cast<unsigned>(lane_of(pieces[k].regime, lane));
      });
    }
  }
};

}  // namespace brink::kernel
