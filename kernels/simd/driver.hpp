#pragma once

#include "kernels/simd/normals.hpp"
#include "kernels/simd/switching.hpp"
// The number type's functions come first.
#include "kernels/report.hpp"
#include "kernels/stepper.hpp"

namespace brink::kernel {

// Runs a Launch of at most one pack's worth of paths, at any number of points. Each pack holds those paths for
// as many points as fit. A span's noise is drawn once, and then serves every pack.
template <class Model, class Real>
class SimdDriver {
  using Scalar = ScalarOf<Real>;
  static constexpr int lanes = Lanes<Real>::count;
  static constexpr bool switches = Model::regimes > 1;
  static constexpr RowLayout layout = layout_of<Model>();

  struct PackState {
    Path<Model, Real> path;
    Chain chains[switches ? lanes : 1];
  };

  // A large model's would not fit on the stack.
  struct Shared {
    Increments<Model, Real> noise[span_steps];
    Workspace<Model, Real> routines;
  };

 public:
  static constexpr KernelShape shape = {lanes, sizeof(PackState), sizeof(Shared)};

  explicit SimdDriver(const Launch& launch)
      : launch_(launch),
        key_(launch.plan.seed),
        packs_(static_cast<PackState*>(launch.states)),
        shared_(*static_cast<Shared*>(launch.workspace)),
        points_per_pack_(lanes / launch.paths),
        pack_count_((launch.points + points_per_pack_ - 1) / points_per_pack_) {
    for (int lane = 0; lane < lanes; ++lane) {
      paths_[lane] = launch.first_path + lane % launch.paths;
      point_in_pack_[lane] = lane / launch.paths;
    }
  }

  void run() {
    [[maybe_unused]] const FlushToZero flush;
    if (launch_.from == launch_.plan.first_step) {
      for (int pack = 0; pack < pack_count_; ++pack) start(pack);
      write_what_is_due(launch_.from);
    }
    BrownianMotion<Model, Real, PackSource<Real>> motion(launch_.plan, paths_, launch_.from);
    for (int step = launch_.from; step < launch_.to;) {
      const Span<Scalar> span = span_from<Scalar>(launch_, step);
      const auto root = static_cast<Scalar>(__builtin_sqrt(motion.fine_step(span.step)));
      for (int n = 0; n < span.to - span.from; ++n) motion.next(shared_.noise[n], root);
      for (int pack = 0; pack < pack_count_; ++pack) {
        if (switches && owns_chains(pack)) list_jumps(pack, span);
        advance(pack, span);
      }
      step = span.to;
      write_what_is_due(step);
    }
  }

 private:
  bool owns_chains(int pack) const { return pack == 0 || !launch_.same_switching; }
  int regime_of(int pack, int lane) const {
    return switches ? packs_[owns_chains(pack) ? pack : 0].chains[lane].regime() : 0;
  }

  // Spare lanes repeat a point, and write nothing.
  int point_of(int pack, int lane) const { return pack * points_per_pack_ + point_in_pack_[lane]; }
  const Scalar* row_of(int pack, int lane) const {
    const int point = point_of(pack, lane) < launch_.points ? point_of(pack, lane) : launch_.points - 1;
    return static_cast<const Scalar*>(launch_.rows) + static_cast<u64>(point) * layout.length();
  }

  void jump(int pack, int lane) {
    jump_on_cpu(packs_[pack].chains[lane], row_of(pack, lane) + layout.jump_table(), Model::regimes, key_,
                paths_[lane], launch_.plan.stream(Purpose::switching));
  }

  __attribute__((noinline)) void start(int pack) {
    for (int lane = 0; lane < lanes; ++lane) {
      if (switches && owns_chains(pack)) {
        Chain& chain = packs_[pack].chains[lane];
        chain.reset(Model::regimes);
        do {
          jump(pack, lane);
        } while (chain.is_due(launch_.from, 0));
      }
      packs_[pack].path.start(lane, row_of(pack, lane), regime_of(pack, lane));
      if constexpr (Model::phase_slot >= 0) {
        u64 words[4] = {0, 0, paths_[lane], launch_.plan.stream(Purpose::phase)};
        philox(words, key_);
        set_lane(packs_[pack].path.slots[Model::phase_slot], lane,
                 Scalar(unit_uniform(static_cast<u32>(words[0]))));
      }
    }
  }

  __attribute__((noinline)) void list_jumps(int pack, const Span<Scalar>& span) {
    jumps_.clear();
    for (int lane = 0; lane < lanes; ++lane) {
      const Chain& chain = packs_[pack].chains[lane];
      while (chain.is_due(span.to - 1, span.jump_horizon)) {
        const int step = chain.jump_step();
        jump(pack, lane);
        jumps_.add(step - span.from, lane, chain.regime());
      }
    }
  }

  // Writes whole vectors: a later vector load could not be served from a store of one lane.
  BRINK_INLINE void apply_jumps(int pack, int step_in_span) {
    Vector<Scalar> lane_numbers{};
    BRINK_UNROLL
    for (int lane = 0; lane < Real::width; ++lane) lane_numbers[lane] = Scalar(lane);
    for (u64 due = jumps_.lanes_in_step[step_in_span]; due != 0; due &= due - 1) {
      const unsigned lane = __builtin_ctzll(due);
      const Scalar* constants = row_of(pack, lane) + layout.constants_of(jumps_.regime[step_in_span][lane]);
      const auto is_lane = lane_numbers == Scalar(lane % Real::width);
      Model::for_each_switching_constant([&](int k) {
        Vector<Scalar>& vector = packs_[pack].path.constants[k].v[lane / Real::width];
        vector = is_lane ? constants[k] - Vector<Scalar>{} : vector;
      });
    }
  }

  __attribute__((noinline, flatten)) void advance(int pack, const Span<Scalar>& span) {
    Path<Model, Real>& path = packs_[pack].path;
    Stepper<Model, Real> stepper(path, span, shared_.routines);
    for (int n = span.from; n < span.to; ++n) {
      stepper.take_step(n, path, shared_.noise[n - span.from]);
      if constexpr (switches) apply_jumps(pack, n - span.from);
    }
    stepper.finish(path);
  }

  __attribute__((noinline)) void write_what_is_due(int step) {
    const int frame = frame_after(launch_, step);
    const bool has_results = step == launch_.plan.steps && launch_.results != nullptr;
    for (int pack = 0; (frame >= 0 || has_results) && pack < pack_count_; ++pack) {
      const Report<Model, Real> report(packs_[pack].path, launch_.plan, step, shared_.routines);
      for (int lane = 0; lane < points_per_pack_ * launch_.paths && point_of(pack, lane) < launch_.points;
           ++lane) {
        const int place = pack * points_per_pack_ * launch_.paths + lane;
        if (frame >= 0) report.write_frame(launch_, frame, lane, place, regime_of(pack, lane));
        if (has_results) report.write_results(launch_, lane, place);
      }
    }
  }

  JumpList<lanes> jumps_;
  const Launch launch_;
  const PhiloxKey key_;
  PackState* packs_;
  Shared& shared_;
  int points_per_pack_;
  int pack_count_;
  u32 paths_[lanes];
  int point_in_pack_[lanes];
};

}  // namespace brink::kernel
