#pragma once

#include "kernels/brownian.hpp"
#include "kernels/chain.hpp"
#include "kernels/span.hpp"

namespace brink::kernel {

// All that happens to a path whatever its state: its noise and its regimes, as a sequence of pieces. A step is
// cut wherever the regime switches. Lanes go on together, so a lane that has no switch gets a piece of length
// zero.
//
// Random::Stream is a Source for BrownianMotion. Random itself reads a block of any stream, each lane its own.
template <class Model, class Real, class Random, class Team = Alone>
class Timeline {
  using Scalar = ScalarOf<Real>;
  using Noise = Increments<Model, Real>;
  using Motion = BrownianMotion<Model, Real, typename Random::Stream, Team>;
  static constexpr int lanes = Lanes<Real>::count;
  static constexpr bool switches = Model::regimes > 1;

 public:
  static constexpr int arena_bytes = 3 * Noise::arena_bytes + Motion::arena_bytes;

  struct Chains {
    Chain lanes[Lanes<Real>::count];
  };

  BRINK_INLINE Timeline(const Plan& plan, Random& random, int step, Arena arena = {}, Team team = {})
      : random_(random),
        substeps_(Model::coupled ? plan.substeps : 1),
        motion_(plan, random.paths(), step, placed(arena), team) {}

  BRINK_INLINE void set_jump_table(int lane, const Scalar* table) { tables_[lane] = table; }
  BRINK_INLINE const Chains& chains() const { return chains_; }
  BRINK_INLINE int regime(int lane) const { return switches ? chains_.lanes[lane].regime() : 0; }

  BRINK_INLINE void start_chains(int step) {
    for (int lane = 0; lane < lanes; ++lane) chains_.lanes[lane].reset(Model::regimes);
    while (true) {
      const auto is_due =
          Real(0) < by_lane<Real>([&](int lane) {
            return chains_.lanes[lane].jumps() == 0 || chains_.lanes[lane].is_due(step, 0) ? 1 : 0;
          });
      if (!any_in_warp(any(is_due))) return;
      jump(is_due);
    }
  }

  BRINK_INLINE void resume(const Chains& chains) { chains_ = chains; }

  BRINK_INLINE void begin(const Span<Scalar>& span) {
    span_ = span;
    for (int lane = 0; switches && lane < lanes; ++lane) read_chain(lane);
    root_ = lane_of(sqrt(Real(span.step)), 0);
    fine_root_ = Model::coupled ? lane_of(sqrt(Real(span.step / Scalar(substeps_))), 0) : root_;
  }

  // The next piece of step n. Returns whether it ends at a switch, so that the step has more.
  BRINK_INLINE bool next(int n, Piece<Model, Real>& piece) {
    piece.step = Real(Scalar(n - span_.from));
    piece.time = Real(Scalar(n) * span_.grid_step);
    piece.regime = regimes_;
    if (switches && (substep_ >= 0 || switches_before(n + 1))) return next_of_a_cut_step(piece);
    motion_.next(piece.noise, fine_root_);
    for (int i = 1; Model::coupled && i < substeps_; ++i) {
      motion_.next(fine_, fine_root_);
      piece.noise.append(fine_);
    }
    piece.length = Real(span_.step);
    piece.root = Real(root_);
    return false;
  }

  // Calls take() with as many whole steps from n on as need nothing but their noise, and moves n past them.
  template <class Take>
  BRINK_INLINE void plain_steps(int& n, Piece<Model, Real>& piece, Take take) {
    piece.length = Real(span_.step);
    piece.root = Real(root_);
    if (Model::areas > 0 || substeps_ > 1 || substep_ >= 0 || !motion_.can_take_periods() ||
        span_.stamp_delay > 0)
      return;
    const auto fits = [&](int to) {
      return n <= to - Motion::period && !(switches && switches_before(n + Motion::period));
    };
    const auto take_until = [&](int to) {
      while (fits(to)) {
        motion_.next_period(piece.noise, root_, [&] {
          piece.time = Real(kept(Scalar(n++) * span_.grid_step));
          take();
        });
      }
    };
    if constexpr (Team::shares) {
      while (fits(span_.to)) {
        const int stocked_to = n + Motion::period * motion_.stock();
        take_until(stocked_to < span_.to ? stocked_to : span_.to);
      }
    } else {
      take_until(span_.to);
    }
  }

 private:
  BRINK_INLINE Arena placed(Arena arena) {
    place_all(arena, fine_, part_, owed_);
    return arena;
  }

  // The cuts are made in the substeps, so that runs at several steps follow one Brownian path through them too.
  BRINK_INLINE bool next_of_a_cut_step(Piece<Model, Real>& piece) {
    const Real grid_step(span_.grid_step);
    if (substep_ < 0) {
      owed_.set(owed_, [](const Real&) { return Real(0); });
      given_ = fine_from_ = Real(0);
    }
    piece.time = piece.time + given_ * grid_step;
    for (bool needs_draw = substep_ < 0;; needs_draw = true) {
      if (needs_draw) {
        motion_.next(fine_, fine_root_);
        ++substep_;
      }
      const bool is_last = substep_ + 1 == substeps_;
      const float end =
          is_last ? span_.jump_horizon : span_.jump_horizon * float(substep_ + 1) / float(substeps_);
      const Real place =
          select(jump_steps_ == piece.step, select(jump_places_ < Real(end), jump_places_, Real(-1)), Real(-1));
      if (any_in_warp(any(Real(0) <= place))) {
        cut_at_switches(place, end, piece);
        return true;
      }
      owed_.append(fine_);
      fine_from_ = Real(end);
      if (is_last) break;
    }
    piece.noise.set(owed_);
    piece.length = max(Real(span_.step) - given_ * grid_step, Real(0));
    piece.root = sqrt(piece.length);
    substep_ = -1;
    return false;
  }

  // `place` is negative in a lane that has no switch. Jump j takes the normals for its cut from block
  // j * blocks_for_a_cut on.
  BRINK_INLINE void cut_at_switches(const Real& place, float end, Piece<Model, Real>& piece) {
    const auto stays = place < Real(0);
    const Real left = Real(end) - fine_from_;
    const Real share = select(stays, Real(0), min((place - fine_from_) / left, Real(1)));
    fine_.cut(share, left * Real(span_.grid_step), part_, [&](int block, Real* normals) {
      if (Noise::blocks_for_a_cut > 1 || any_in_warp(any(select(stays, Real(0), are_used_) > Real(0)))) {
        u64 blocks[lanes];
        for (int lane = 0; lane < lanes; ++lane)
          blocks[lane] = chains_.lanes[lane].jumps() * Noise::blocks_for_a_cut + block;
        random_.normals(Purpose::cut_at_switch, blocks, normals_);
        are_used_ = Real(0);
      }
      BRINK_UNROLL
      for (int i = 0; i < 4; ++i) normals[i] = normals_[i];
    });
    are_used_ = select(stays, are_used_, Real(1));
    owed_.append(part_);
    piece.noise.set(owed_, [&](const Real& value) { return select(stays, Real(0), value); });
    owed_.set(owed_, [&](const Real& value) { return select(stays, value, Real(0)); });
    piece.length = select(stays, Real(0), (place - given_) * Real(span_.grid_step));
    piece.root = sqrt(piece.length);
    given_ = select(stays, given_, place);
    fine_from_ = select(stays, fine_from_, place);
    jump(Real(0) <= place);
    for_each_lane(Real(0) <= place, [&](int lane) { read_chain(lane); });
  }

  BRINK_INLINE bool switches_before(int step) const {
    return any_in_warp(any(jump_steps_ < Real(step - span_.from)));
  }

  // When a lane must draw, every lane that has run out draws with it.
  template <class Mask>
  BRINK_INLINE void jump(const Mask& is_due) {
    bool must_draw = false;
    for_each_lane(is_due, [&](int lane) { must_draw |= chains_.lanes[lane].needs_block(); });
    if (any_in_warp(must_draw)) {
      u64 blocks[lanes];
      for (int lane = 0; lane < lanes; ++lane) blocks[lane] = chains_.lanes[lane].next_block();
      u32 words[lanes][4];
      random_.words(Purpose::switching, blocks, words);
      for (int lane = 0; lane < lanes; ++lane) {
        if (chains_.lanes[lane].needs_block())
          chains_.lanes[lane].stock(words[lane][0], words[lane][1], words[lane][2], words[lane][3]);
      }
    }
    for_each_lane(is_due, [&](int lane) { chains_.lanes[lane].jump(tables_[lane], Model::regimes); });
  }

  BRINK_INLINE void read_chain(int lane) {
    const Chain& chain = chains_.lanes[lane];
    set_lane(jump_steps_, lane, Scalar(chain.jump_step() - span_.from));
    set_lane(jump_places_, lane, Scalar(chain.jump_fraction()));
    set_lane(regimes_, lane, Scalar(chain.regime()));
  }

  Random& random_;
  int substeps_;
  Span<Scalar> span_;
  Scalar root_;
  Scalar fine_root_;

  Chains chains_;
  const Scalar* tables_[lanes];
  Real jump_steps_;  // of the next jumps, from the start of the span
  Real jump_places_;
  Real regimes_ = Real(0);
  Real normals_[4];  // for each lane's next cut, unless it has used them
  Real are_used_ = Real(1);

  // Within a step that is being cut. Places are shares of a step of the grid.
  int substep_ = -1;
  Noise fine_;  // the rest of the substep, from the place fine_from_
  Noise owed_;  // from the place given_, where the last piece ended, to there
  Noise part_;
  Real fine_from_;
  Real given_;

  Motion motion_;
};

}  // namespace brink::kernel
