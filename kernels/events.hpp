#pragma once

#include "kernels/delay_lines.hpp"
#include "kernels/stepper.hpp"
#include "kernels/strain.hpp"

namespace brink::kernel {

// Stands in where nothing listens to an EventStepper.
struct NoScout {
  template <class... All>
  BRINK_INLINE void add_piece(const All&... /*all*/) {}
  template <class... All>
  BRINK_INLINE void add_event(const All&... /*all*/) {}
};

// Takes the pieces of a model with jumps, impulses or delays. The model says how long it is until its next
// event, and the piece is cut there, or earlier for strain. The lanes go on together, and those with no cut to
// make take pieces of length zero.
//
// Event k of a path takes its uniform numbers, and the normals for its cut, from block k times the blocks that
// each needs. They are drawn ahead, so that the lanes can draw together.
template <class Model, class Real>
class EventStepper {
  static constexpr int lanes = Lanes<Real>::count;
  static constexpr bool has_events = Model::wait_slot >= 0;
  static constexpr int limit_slot = Model::strain_limit_slot;
  static constexpr int blocks_of_uniforms = (Model::uniforms + 3) / 4;
  static constexpr int blocks_for_a_cut = Increments<Model, Real>::blocks_for_a_cut;

 public:
  struct Counts {
    u64 lanes[Lanes<Real>::count];
  };

  BRINK_INLINE const Counts& counts() const { return counts_; }

  BRINK_INLINE void resume(const Counts& counts) {
    counts_ = counts;
    are_used_ = Real(1);
    for (Real& normal : normals_) normal = Real(0);
    for (Real& uniform : uniforms_.dw) uniform = Real(0.5);
  }

  // Goes on from where the other stands, in these lanes.
  template <class Mask>
  BRINK_INLINE void follow(const EventStepper& other, const Mask& follows) {
    if (all(follows)) {
      counts_ = other.counts_;
    } else {
      for_each_lane(follows, [&](int lane) { counts_.lanes[lane] = other.counts_.lanes[lane]; });
    }
    are_used_ = Real(1);
  }

  BRINK_INLINE void start(const Plan& plan, const DelayLines<Model, Real>& lines, Path<Model, Real>& path,
                          Workspace<Model, Real>& workspace) {
    resume({});
    const Clock<Real> clock{Real(0), Real(0), Real(0), Real(0)};
    Model::open(path.constants, clock, clock, path.slots, workspace.scratch, workspace.shown);
    lines.fill(plan, path, workspace);
  }

  // Before the first piece of a span.
  BRINK_INLINE void begin_span(const Plan& plan, int from, Path<Model, Real>& path) {
    if constexpr (Model::hazard_slot >= 0) {
      if (from != plan.rejoin_step) return;
      for (u64& count : counts_.lanes) count = events_at_rejoining;
      are_used_ = Real(1);
      path.slots[Model::hazard_slot] = Real(-1);
    }
  }

  // Before the first piece of step n.
  BRINK_INLINE void begin_step(int n, const Piece<Model, Real>& piece, const DelayLines<Model, Real>& lines,
                               Path<Model, Real>& path, Workspace<Model, Real>& workspace) {
    const Clock<Real> clock{piece.time, piece.time, Real(0), Real(0)};
    lines.read(n, path);
    Model::begin_step(path.constants, clock, clock, path.slots, workspace.scratch, workspace.shown);
    lines.write(n, path);
  }

  // Whether the piece must be cut in some lane.
  BRINK_INLINE bool look(const Piece<Model, Real>& piece, Path<Model, Real>& path,
                         Workspace<Model, Real>& workspace, bool minds_strain = true) {
    const Clock<Real> clock{piece.time, piece.time, piece.length, piece.root};
    Model::look(path.constants, clock, piece.noise, path.slots, workspace.scratch, workspace.shown);
    if (!minds_strain) return any_in_warp(any(has_event_within(piece, path)));
    const Real strain = Cutter<Model, Real>::strain_of(piece, path, workspace);
    return any_in_warp(any((strain > path.slots[limit_slot]) | has_event_within(piece, path)));
  }

  // `whole` may be `first` itself. `is_cut` says that look() has already returned true for it. Unless it minds
  // strain, it only records it, and may give up once there was too much. A scout is told of all that is taken.
  template <class Random, class Scout = NoScout>
  BRINK_INLINE void take_piece(const Piece<Model, Real>& whole, Piece<Model, Real>& first,
                               Piece<Model, Real>& rest, const Span<ScalarOf<Real>>& span,
                               Path<Model, Real>& path, Workspace<Model, Real>& workspace, Random& random,
                               bool is_cut = false, bool minds_strain = true, Scout* scout = nullptr) {
    for (first.set(whole);; first.set(rest), is_cut = false) {
      is_cut = is_cut || look(first, path, workspace, minds_strain);
      if (__builtin_expect(is_cut, 0))
        cut(first, rest, minds_strain ? path.slots[Model::strain_slot] * first.length : Real(0), span.from,
            path, random);
      take(first, first, span, path, path.slots, workspace);
      if (scout != nullptr) scout->add_piece(first);
      if (__builtin_expect(!is_cut, 1)) return;
      if constexpr (has_events) {
        const Clock<Real> then{rest.time, rest.time, Real(span.step), sqrt(Real(span.step))};
        if (scout != nullptr) scout->add_event(rest, then, uniforms_, path);
        Model::fire(path.constants, then, uniforms_, path.slots, workspace.scratch, workspace.shown);
      }
      if (!minds_strain && scout == nullptr && was_strained(path, span)) return;
    }
  }

  static BRINK_INLINE bool was_strained(const Path<Model, Real>& path, const Span<ScalarOf<Real>>& span) {
    return any(path.slots[Model::strain_slot] * Real(strain_for_rounding * span.step) > path.slots[limit_slot]);
  }

 private:
  // A path that has failed has no more.
  static BRINK_INLINE auto has_event_within(const Piece<Model, Real>& piece, const Path<Model, Real>& path) {
    if constexpr (has_events) {
      return (path.slots[Model::wait_slot] < piece.length * Real(latest_share_for_an_event)) &
             (path.slots[limit_slot] < Real(infinity<ScalarOf<Real>>()));
    } else {
      return Real(1) < Real(0);
    }
  }

  template <class Random>
  BRINK_INLINE void cut(Piece<Model, Real>& piece, Piece<Model, Real>& rest, const Real& whole_strain,
                        int span_from, Path<Model, Real>& path, Random& random) {
    Cutter<Model, Real> cutter;
    if constexpr (!has_events) {
      cutter.cut(piece, rest, whole_strain, path, span_from, random);
    } else {
      const auto comes = has_event_within(piece, path);
      const Real until = select(comes, path.slots[Model::wait_slot] / piece.length, Real(1));
      const auto is_strained = cutter.is_too_much(whole_strain * until, path);
      const auto is_due = Real(0) < select(is_strained, Real(0), select(comes, Real(1), Real(0)));
      const bool some_are_strained = any_in_warp(any(is_strained));
      Real share = until;
      if (some_are_strained)
        share =
            select(is_strained,
                   cutter.plan_cut(piece, select(is_strained, whole_strain, Real(0)), path, span_from), until);
      if (any_in_warp(any(Real(0) < select(is_due, are_used_, Real(0))))) draw_ahead(random);
      split(piece, rest, share < Real(1), share, [&](int block, Real* normals) {
        if (block > 0) draw_normals(block, normals, random);
        for (int i = 0; block == 0 && i < 4; ++i) normals[i] = normals_[i];
        if (!some_are_strained) return;
        Real others[4];
        cutter.draw(block, others, random);
        for (int i = 0; i < 4; ++i) normals[i] = select(is_strained, others[i], normals[i]);
      });
      count_events(is_due, span_from + static_cast<int>(lane_of(piece.step, 0)), path);
    }
  }

  // An event counts as a cut, so that a path with events without end fails.
  template <class Mask>
  BRINK_INLINE void count_events(const Mask& is_due, int step, Path<Model, Real>& path) {
    path.slots[Model::which_slot] = select(is_due, path.slots[Model::which_slot], Real(0));
    are_used_ = select(is_due, Real(1), are_used_);
    for_each_lane(is_due, [&](int lane) {
      ++counts_.lanes[lane];
      path.cuts[lane].count(step);
      if (path.cuts[lane].are_spent()) set_lane(path.slots[limit_slot], lane, infinity<ScalarOf<Real>>());
    });
  }

  template <class Random>
  BRINK_INLINE void draw_normals(int block, Real* normals, Random& random) const {
    u64 blocks[lanes];
    for (int lane = 0; lane < lanes; ++lane) blocks[lane] = counts_.lanes[lane] * blocks_for_a_cut + block;
    random.normals(Purpose::cut_at_event, blocks, normals);
  }

  template <class Random>
  BRINK_INLINE void draw_ahead(Random& random) {
    if constexpr (blocks_for_a_cut > 0) draw_normals(0, normals_, random);
    BRINK_UNROLL
    for (int block = 0; block < blocks_of_uniforms; ++block) {
      u64 blocks[lanes];
      for (int lane = 0; lane < lanes; ++lane) blocks[lane] = counts_.lanes[lane] * blocks_of_uniforms + block;
      random.uniforms(Purpose::event, blocks, uniforms_.dw + 4 * block);
    }
    are_used_ = Real(0);
  }

  Counts counts_;
  Real are_used_;
  Real normals_[4];

  // The model reads them as it reads increments.
  struct {
    Real dw[at_least_one(4 * blocks_of_uniforms)];
  } uniforms_;
};

}  // namespace brink::kernel
