#pragma once

#include "kernels/increments.hpp"
#include "kernels/path.hpp"

namespace brink::kernel {

// For a look at the strain that steps have recorded: strain() may not round as step() does.
inline constexpr float strain_for_rounding = 1.01;

// Leaves this share of the piece in it, and puts the rest in `rest`. The share is 1 where `is_cut` is false.
template <class Model, class Real, class Mask, class Draw>
BRINK_INLINE void split(Piece<Model, Real>& piece, Piece<Model, Real>& rest, const Mask& is_cut,
                        const Real& share, Draw draw) {
  rest.set(piece);
  rest.noise.cut(share, rest.length, piece.noise, draw);
  piece.length = share * rest.length;
  piece.root = select(is_cut, sqrt(piece.length), rest.root);
  rest.time = rest.time + piece.length;
  rest.length = (Real(1) - share) * rest.length;
  rest.root = sqrt(rest.length);
}

// A piece is too long for where a path stands if its length times the model's strain rate passes the path's
// limit. The path then takes as much of it as that rate allows, and looks again. The rate is that of the state
// before the piece, so the draw has no say in where the cut falls.
template <class Model, class Real>
class Cutter {
  static constexpr int lanes = Lanes<Real>::count;
  static constexpr int limit_slot = Model::strain_limit_slot;
  static constexpr int normals_for_a_cut = Model::noises + 2 * Model::areas;

 public:
  static constexpr int cuts_in_a_block = normals_for_a_cut == 1 ? 4 : (normals_for_a_cut == 2 ? 2 : 1);

  // The cuts of step n take their normals in turn, from block 2^32 n on.
  static BRINK_INLINE u64 first_block(int step, int number) {
    return (static_cast<u64>(step) << 32U) +
           number / cuts_in_a_block * Increments<Model, Real>::blocks_for_a_cut;
  }

  static BRINK_INLINE Real strain_of(const Piece<Model, Real>& piece, Path<Model, Real>& path,
                                     Workspace<Model, Real>& workspace) {
    const Clock<Real> clock{piece.time, piece.time, piece.length, piece.root};
    path.slots[Model::strain_slot] = Real(0);
    Model::strain(path.constants, clock, piece.noise, path.slots, workspace.scratch, workspace.shown);
    return path.slots[Model::strain_slot] * piece.length;
  }

  static BRINK_INLINE auto is_too_much(const Real& strain, const Path<Model, Real>& path) {
    return strain > path.slots[limit_slot];
  }

  // Leaves in `piece` as much of it as the strain allows, and puts the rest in `rest`.
  template <class Random>
  BRINK_INLINE void cut(Piece<Model, Real>& piece, Piece<Model, Real>& rest, const Real& strain,
                        Path<Model, Real>& path, int span_from, Random& random) {
    const Real share = plan_cut(piece, strain, path, span_from);
    split(piece, rest, is_too_much(strain, path), share,
          [&](int block, Real* normals) { draw(block, normals, random); });
  }

  // Counts the cut, and returns the share to take.
  BRINK_INLINE Real plan_cut(const Piece<Model, Real>& piece, const Real& strain, Path<Model, Real>& path,
                             int span_from) {
    for_each_lane(is_too_much(strain, path), [&](int lane) {
      const int step = span_from + static_cast<int>(lane_of(piece.step, lane));
      const int number = path.cuts[lane].count(step);
      first_blocks_[lane] = first_block(step, number);
      places_[lane] = number % cuts_in_a_block;
      // An infinite limit marks the failure, and ends the cutting.
      if (path.cuts[lane].are_spent() ||
          lane_of(strain, lane) > ScalarOf<Real>(fastest_rate) * lane_of(piece.length, lane))
        set_lane(path.slots[limit_slot], lane, infinity<ScalarOf<Real>>());
    });
    return select(is_too_much(strain, path), min(path.slots[limit_slot] / strain, Real(1)), Real(1));
  }

  template <class Random>
  BRINK_INLINE void draw(int block, Real* normals, Random& random) const {
    u64 blocks[lanes];
    for (int lane = 0; lane < lanes; ++lane) blocks[lane] = first_blocks_[lane] + block;
    random.normals(Purpose::cut_for_strain, blocks, normals);
    const Real place = by_lane<Real>([&](int lane) { return places_[lane]; });
    BRINK_UNROLL
    for (int i = normals_for_a_cut; cuts_in_a_block > 1 && i < 4; ++i) {
      Real& normal = normals[i % at_least_one(normals_for_a_cut)];
      normal = select(place == Real(i / at_least_one(normals_for_a_cut)), normals[i], normal);
    }
  }

 private:
  u64 first_blocks_[lanes] = {};
  int places_[lanes] = {};  // within a block that serves several cuts
};

}  // namespace brink::kernel
