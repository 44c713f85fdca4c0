#pragma once

#include "kernels/simd/factored.hpp"
#include "kernels/simd/normals.hpp"
#include "kernels/simd/piece_list.hpp"
#include "kernels/simd/scout.hpp"
// The number type's functions come first.
#include "kernels/events.hpp"
#include "kernels/report.hpp"
#include "kernels/stepper.hpp"
#include "kernels/strain.hpp"
#include "kernels/timeline.hpp"

namespace brink::kernel {

// Runs a Launch of at most one pack's worth of paths, at any number of points. Each pack holds those paths for
// as many points as fit. Packs that switch and jump alike share a timeline, which is drawn once for them all.
template <class Model, class Factored, class Real>
class SimdDriver {
  using Scalar = ScalarOf<Real>;
  using Events = Timeline<Model, Real, PackRandom<Real>>;
  static constexpr int lanes = Lanes<Real>::count;
  static constexpr bool switches = Model::regimes > 1;
  static constexpr bool has_factored = Factored::slots > 0;
  static constexpr bool has_scout = has_factored && Model::wait_slot >= 0;
  using Mask = typename Real::Mask;
  using Ahead = Scout<Model, Factored, Real>;
  using Quick = FactoredSpan<Model, Factored, Real,
                             typename Either<has_scout, typename Ahead::List, PieceList<Model, Real>>::Type>;
  static constexpr bool lists_only_noise = !switches && !Model::is_eventful;
  static constexpr RowLayout layout = layout_of<Model>();

  struct Walker {
    Path<Model, Real> path;
    EventStepper<Model, Real> stepper;
    int begun_step;
  };
  struct Nothing {};

  // The chains and the scout are in the first of the packs that share them.
  struct PackState : Walker {
    typename Events::Chains chains;
    typename Either<has_scout, Walker, Nothing>::Type scout;
  };

  // A large model's would not fit on the stack.
  struct Shared {
    PieceList<Model, Real> list;
    Piece<Model, Real> piece;
    Piece<Model, Real> rest;
    Workspace<Model, Real> routines;
    Walker saved;
    typename Either<has_scout, Ahead, NoScout>::Type scout;
    SpanOfLags<Model, Factored, Real> lags;
  };

 public:
  static constexpr KernelShape shape = {lanes, sizeof(PackState), sizeof(Shared),
                                        has_factored ? sizeof(typename Quick::Tables) : 0};

  explicit SimdDriver(const Launch& launch)
      : launch_(launch),
        random_(launch_.plan, launch.first_path, launch.paths),
        packs_(static_cast<PackState*>(launch.states)),
        shared_(*static_cast<Shared*>(launch.workspace)),
        rows_(launch),
        factored_(rows_, list_to_factor(), reinterpret_cast<typename Quick::Tables*>(&shared_ + 1)) {}

  void run() {
    [[maybe_unused]] const FlushToZero flush;
    for (first_ = 0; first_ < rows_.packs(); first_ = end_) {
      for (end_ = first_ + 1; end_ < rows_.packs() && is_timed_like_the_first(end_);) ++end_;
      run_packs();
    }
  }

 private:
  const auto& list_to_factor() const {
    if constexpr (has_scout) {
      return shared_.scout.list();
    } else {
      return shared_.list;
    }
  }

  bool is_timed_like_the_first(int pack) const {
    bool agrees = true;
    for (int i = layout.jump_table(); i < layout.length(); ++i) agrees = agrees && rows_.agree(pack, first_, i);
    Factored::for_each_timing_constant([&](int k) {
      for (int regime = 0; regime < Model::regimes; ++regime)
        agrees = agrees && rows_.agree(pack, first_, layout.constants_of(regime) + k);
    });
    return agrees;
  }

  void run_packs() {
    Events events(launch_.plan, random_, launch_.from);
    for (int lane = 0; switches && lane < lanes; ++lane)
      events.set_jump_table(lane, rows_.in_lane(first_, lane) + layout.jump_table());
    if (launch_.from == launch_.plan.first_step) {
      start(events);
      write_what_is_due(launch_.from, events);
    } else if (switches) {
      events.resume(packs_[first_].chains);
    }
    if constexpr (has_factored) factored_.find_owners(first_, end_);
    PieceList<Model, Real>& list = shared_.list;
    for (int step = launch_.from; step < launch_.to; step = span_.to) {
      span_ = span_from<Scalar>(launch_, step, Model::hazard_slot >= 0);
      events.begin(span_);
      for (int n = span_.from; n < span_.to;) {
        list.count = 0;
        if constexpr (lists_only_noise) list.add_plain_steps(events, n, shared_.piece);
        while (list.count < list.capacity && n < span_.to)
          n += events.next(n, list.pieces[list.count++]) ? 0 : 1;
        if constexpr (switches) {
          constexpr int packs_that_repay_it = 12;
          if (!Model::is_eventful && end_ - first_ >= packs_that_repay_it) list.close_gaps();
          list.find_regimes_entered();
        }
        if constexpr (has_scout) send_the_scout();
        for (int pack = first_; pack < end_; ++pack) advance(pack, n == span_.to);
      }
      if constexpr (has_scout) end_span(packs_[first_].scout.path, span_, shared_.routines);
      write_what_is_due(span_.to, events);
    }
    if (switches) packs_[first_].chains = events.chains();
  }

  BRINK_APART void send_the_scout() {
    Walker& scout = packs_[first_].scout;
    shared_.scout.begin(scout.stepper);
    advance_through_events(first_, scout, false, &shared_.scout);
    shared_.scout.finish(scout.path);
  }

  BRINK_RARELY void start(Events& events) {
    if constexpr (switches) events.start_chains(launch_.from);
    u32 words[lanes][4] = {};
    if constexpr (Model::phase_slot >= 0 || Model::luck_slot >= 0) random_.words(Purpose::phase, {}, words);
    for (int pack = first_; pack < end_; ++pack) {
      for (int lane = 0; lane < lanes; ++lane) {
        packs_[pack].path.start(lane, rows_.in_lane(pack, lane), events.regime(lane));
        packs_[pack].path.set_uniforms(lane, words[lane]);
      }
      if constexpr (Model::is_eventful) {
        packs_[pack].stepper.start(launch_.plan, lines_of(pack), packs_[pack].path, shared_.routines);
        packs_[pack].begun_step = -1;
      }
    }
    if constexpr (has_scout) packs_[first_].scout = packs_[first_];
  }

  BRINK_APART void advance(int pack, bool ends_span) {
    if constexpr (has_scout) {
      follow_the_scout(pack);
    } else if constexpr (has_factored && Model::lines > 0) {
      advance_between_lines(pack);
    } else if constexpr (has_factored) {
      advance_quickly(pack, Real(0) < Real(1));
    } else {
      advance_plainly(pack);
    }
    if (ends_span) end_span(packs_[pack].path, span_, shared_.routines);
  }

  // Returns the lanes that took the factored form.
  BRINK_INLINE Mask advance_quickly(int pack, const Mask& may_move) {
    const Mask has_moved = factored_.take(pack, packs_[pack].path, may_move, shared_.lags);
    if (!all(has_moved)) advance_the_others(pack, has_moved);
    return has_moved;
  }

  BRINK_INLINE void follow_the_scout(int pack) {
    PackState& own = packs_[pack];
    const Walker& scout = packs_[first_].scout;
    const Mask has_moved = advance_quickly(pack, shared_.scout.can_lead(own.stepper));
    for (int i = Model::wait_slot; i < Model::wait_slot + Factored::clock_slots; ++i)
      own.path.slots[i] = select(has_moved, scout.path.slots[i], own.path.slots[i]);
    own.stepper.follow(scout.stepper, has_moved);
    own.begun_step = scout.begun_step;
  }

  BRINK_INLINE void advance_between_lines(int pack) {
    PackState& own = packs_[pack];
    const DelayLines<Model, Real> lines = lines_of(pack);
    const int count = shared_.list.count;
    own.stepper.begin_step(span_.from, shared_.list.pieces[0], lines, own.path, shared_.routines);
    const Mask has_moved = advance_quickly(pack, shared_.lags.read(lines, span_.from, count, own.path));
    if (any(has_moved)) shared_.lags.write(lines, span_.from, count, own.path, has_moved);
  }

  DelayLines<Model, Real> lines_of(int pack) const {
    return {
        static_cast<Real*>(launch_.history) + static_cast<u64>(pack) * launch_.history_steps * 2 * Model::lines,
        1, launch_.history_steps};
  }

  BRINK_ONE_COPY void advance_through_events(int pack, Walker& state, bool minds_strain,
                                             decltype(Shared::scout)* scout = nullptr) {
    const PieceList<Model, Real>& list = shared_.list;
    const DelayLines<Model, Real> lines = lines_of(pack);
    const Span<Scalar> span = span_;
    if (state.begun_step < span.from) state.stepper.begin_span(launch_.plan, span.from, state.path);
    for (int k = 0; k < list.count; ++k) {
      const Piece<Model, Real>& piece = list.pieces[k];
      if constexpr (switches)
        rows_.template enter_regimes<Model>(pack, list.regimes_entered[k], piece.regime, state.path.constants);
      if (const int n = span.from + static_cast<int>(lane_of(piece.step, 0)); n > state.begun_step)
        state.stepper.begin_step(state.begun_step = n, piece, lines, state.path, shared_.routines);
      state.stepper.take_piece(piece, shared_.piece, shared_.rest, span, state.path, shared_.routines, random_,
                               false, minds_strain, has_scout ? scout : nullptr);
    }
  }

  // Lanes that have moved go along without being cut, and are then put back.
  BRINK_APART void advance_the_others(int pack, const Mask& has_moved) {
    Array<Real, Model::slots>& slots = packs_[pack].path.slots;
    const Array<Real, Model::slots> moved = slots;
    if constexpr (Model::strain_slot >= 0)
      slots[Model::strain_limit_slot] =
          select(has_moved, Real(infinity<Scalar>()), slots[Model::strain_limit_slot]);
    advance_plainly(pack);
    for (int i = 0; i < Model::slots; ++i) slots[i] = select(has_moved, moved[i], slots[i]);
  }

  // Nearly always the whole list can be taken at once, so strain is looked at only afterwards.
  BRINK_INLINE void advance_plainly(int pack) {
    const PieceList<Model, Real>& list = shared_.list;
    if constexpr (Model::is_eventful) {
      // What has gone into a delay line cannot be taken back.
      if (Model::lines > 0 || !attempt_events(pack)) advance_through_events(pack, packs_[pack], true);
    } else if (!attempt(pack, list.pieces, list.regimes_entered, list.count,
                        strain_for_rounding * span_.step)) {
      if constexpr (Model::strain_slot >= 0) advance_with_care(pack);
    }
  }

  BRINK_INLINE bool attempt_events(int pack) {
    Walker& own = packs_[pack];
    shared_.saved = own;
    own.path.slots[Model::strain_slot] = Real(0);
    advance_through_events(pack, own, false);
    if (!own.stepper.was_strained(own.path, span_)) return true;
    own = shared_.saved;
    return false;
  }

  // Each lane goes through the list at its own pace.
  BRINK_APART void advance_with_care(int pack) {
    Path<Model, Real>& path = packs_[pack].path;
    Piece<Model, Real>& piece = shared_.piece;
    Cutter<Model, Real> cutter;
    if constexpr (lists_only_noise) shared_.list.complete_plain_steps();
    const Real count(shared_.list.count);
    piece.set(shared_.list.pieces[0]);
    u64 entered = shared_.list.regimes_entered[0];
    for (Real place(0); any(place < count);) {
      if constexpr (switches) enter_regimes(pack, entered, piece.regime);
      entered = 0;
      const Real strain = cutter.strain_of(piece, path, shared_.routines);
      const bool is_cut = any(cutter.is_too_much(strain, path));
      if (is_cut) cutter.cut(piece, shared_.rest, strain, path, span_.from, random_);
      attempt(pack, &piece, &entered, 1, 0);
      if (is_cut) piece.set(shared_.rest);
      const auto is_through = cutter.is_too_much(strain, path) == Mask(0);
      place = select(is_through, place + Real(1), place);
      piece.noise.set(piece.noise, [&](const Real& value) { return select(is_through, Real(0), value); });
      piece.length = select(is_through, Real(0), piece.length);
      piece.root = select(is_through, Real(0), piece.root);
      for_each_lane(is_through & (place < count), [&](int lane) {
        const int k = static_cast<int>(lane_of(place, lane));
        PieceList<Model, Real>::copy_lane(shared_.list.pieces[k], piece, lane);
        if constexpr (switches) entered |= shared_.list.regimes_entered[k];
      });
    }
  }

  // Takes the pieces, unless one of the given length would have been too long somewhere. There must be just one
  // copy of this, so that no bit of a path depends on whether another in its pack is strained.
  BRINK_ONE_COPY bool attempt(int pack, const Piece<Model, Real>* pieces, const u64* regimes_entered, int count,
                              Scalar longest) {
    Path<Model, Real>& path = packs_[pack].path;
    const Span<Scalar> span = span_;
    Array<Real, Model::slots> slots;  // a copy, which the compiler can keep in registers
    copy(path.slots, slots);
    if constexpr (Model::strain_slot >= 0) slots[Model::strain_slot] = Real(0);
    for (int k = 0; k < count; ++k) {
      if constexpr (switches) enter_regimes(pack, regimes_entered[k], pieces[k].regime);
      take(pieces[k], pieces[switches ? k : 0], span, path, slots, shared_.routines);
    }
    if constexpr (Model::strain_slot >= 0) {
      if (any(Cutter<Model, Real>::is_too_much(slots[Model::strain_slot] * Real(longest), path))) return false;
    }
    copy(slots, path.slots);
    return true;
  }

  BRINK_INLINE void enter_regimes(int pack, u64 entered, const Real& regimes) {
    rows_.template enter_regimes<Model>(pack, entered, regimes, packs_[pack].path.constants);
  }

  BRINK_APART void write_what_is_due(int step, const Events& events) {
    const int frame = frame_after(launch_, step);
    const bool has_results = step == launch_.plan.steps && launch_.results != nullptr;
    const int places = rows_.points_per_pack() * launch_.paths;
    for (int pack = first_; (frame >= 0 || has_results) && pack < end_; ++pack) {
      if constexpr (switches && has_factored) {  // which does not follow the regimes in the path's constants
        const Real regimes = by_lane<Real>([&](int lane) { return events.regime(lane); });
        enter_regimes(pack, ~0ULL >> (64 - Model::regimes), regimes);
      }
      const Report<Model, Real> report(packs_[pack].path, launch_.plan, step, shared_.routines);
      for (int lane = 0; lane < places && pack * places + lane < launch_.points * launch_.paths; ++lane) {
        if (frame >= 0) report.write_frame(launch_, frame, lane, pack * places + lane, events.regime(lane));
        if (has_results) report.write_results(launch_, lane, pack * places + lane);
      }
    }
  }

  const Launch launch_;
  PackRandom<Real> random_;
  PackState* packs_;
  Shared& shared_;
  PackRows<Model, Real> rows_;
  Quick factored_;
  int first_ = 0;  // the packs that share the present timeline
  int end_ = 0;
  Span<Scalar> span_;
};

}  // namespace brink::kernel
