#pragma once

#include "kernels/cuda/math.cuh"
#include "kernels/cuda/normals.cuh"
// The number type's functions come first.
#include "kernels/events.hpp"
#include "kernels/report.hpp"
#include "kernels/stepper.hpp"
#include "kernels/strain.hpp"
#include "kernels/timeline.hpp"

namespace brink::kernel {

// One thread's part of a Launch: one sample path of the noise and the regimes, at one point or at several that
// switch alike. Its state, its Philox state and its switching clock stay in registers, and the step loop
// touches no global memory, unless the model is too large; see array.hpp.
//
// Code that cuts steps would cost every thread registers and instructions. So a kernel without it goes first,
// where the host allows it. The paths that it finds strained take that launch again, with cuts.
template <class Model, class Real, bool cuts_steps, int points, bool shares_noise>
class CudaDriver {
  static_assert(points == 1 || !cuts_steps);
  static constexpr bool switches = Model::regimes > 1;
  static BRINK_INLINE constexpr RowLayout layout() { return layout_of<Model>(); }
  using Team = typename Either<shares_noise, WarpTeam, Alone>::Type;
  using Events = Timeline<Model, Real, CurandRandom<Real>, Team>;

  // Of one place, and the same in every variant of a model's kernel.
  struct alignas(8) Saved {
    Array<Real, Model::slots> slots;
    Array<LongSum<Real>, Model::sums> integrals;
    Cuts cuts;
    typename Events::Chains chains;
    typename EventStepper<Model, Real>::Counts counts;
  };

  static constexpr int reals =
      Model::slots + Model::constants + Model::scratch_values + Shown{Model::outputs, Model::watches}.length();
  static constexpr int arena_bytes =
      Array<Real, reals>::arena_bytes + 2 * Increments<Model, Real>::arena_bytes + Events::arena_bytes;
  // Otherwise they rest in the workspace, and come out once in a span.
  static constexpr bool holds_integrals = points == 1;

 public:
  // The workspace is for each thread. That of a large model holds its arrays, and must last between launches.
  static constexpr KernelShape shape = {
      points, sizeof(Saved),
      (holds_integrals && arena_bytes == 0 ? 0 : points * Model::sums * sizeof(LongSum<Real>)) + arena_bytes,
      0};

  // Threads without a place of their own repeat another and write nothing, so that their warp can act as a
  // whole.
  __device__ __forceinline__ explicit CudaDriver(const Launch& launch) : launch_(launch) {
    is_spare_ = thread() >= wanted_threads();
    is_in_spare_warp_ = thread() - thread() % warpSize >= wanted_threads();
    const int index = is_spare_ ? wanted_threads() - 1 : thread();
    if (has_list()) {
      first_point_ = launch.list[index] / launch.paths;
      path_ = launch.list[index] % launch.paths;
    } else if (shares_noise || switches || Model::wait_slot >= 0) {
      // A warp that holds one path at many points draws and switches as one.
      first_point_ = index % groups() * points;
      path_ = index / groups();
      if (first_point_ >= launch.points) is_spare_ = true, first_point_ = 0;
    } else {
      first_point_ = index / launch.paths * points;
      path_ = index % launch.paths;
    }
    row_ = static_cast<const Real*>(launch.rows) + static_cast<u64>(first_point_) * layout().length();

    arena_ = own_workspace();
    if constexpr (arena_bytes > 0) paths_[0].integrals.place_in(arena_);
    place_all(arena_, paths_[0].slots, paths_[0].constants, workspace_.scratch, workspace_.shown, piece_.noise,
              rest_.noise);
    if (switches && !shares_noise && launch.rows_fit_shared_memory) move_row_to_shared_memory(index);
  }

  __device__ __forceinline__ void run() {
    if (is_in_spare_warp_) return;
    CurandRandom<Real> random(launch_.plan, launch_.first_path + path_);
    Events events(launch_.plan, random, launch_.from, arena_, team());
    events.set_jump_table(0, row_ + layout().jump_table());
    if (launch_.from == launch_.plan.first_step) {
      start(events, random);
    } else {
      resume(events);
    }
    read_constants(events.regime(0));
    if constexpr (Model::is_eventful) {
      if (launch_.from == launch_.plan.first_step) {
        stepper_.start(launch_.plan, lines(), paths_[0], workspace_);
      } else {
        stepper_.resume(saved(0).counts);
      }
    }
    int step = launch_.from;
    while (true) {
      if (Model::records_frames && (cuts_steps || Model::strain_slot < 0) &&
          (step > launch_.from || step == launch_.plan.first_step))
        write_frame(step, events.regime(0));
      if (step == launch_.to) break;
      const Span<Real> span = span_from<Real>(launch_, step, Model::hazard_slot >= 0);
      advance(span, events, random);
      step = span.to;
    }

    if (is_spare_) return;
    for_each_point([&](int k) {
      if (!has_point(k)) return;
      if (!holds_integrals) load_integrals(k);
      if (was_strained(k)) {
        launch_.strained[0] = launch_.strained[1 + place_of(k)] = 1;
      } else if (step < launch_.plan.steps) {
        save(k, events);
      } else if (launch_.results != nullptr) {
        Report<Model, Real>(paths_[k], launch_.plan, step, workspace_).write_results(launch_, 0, place_of(k));
      }
    });
  }

 private:
  template <class Visit>
  static __device__ __forceinline__ void for_each_point(Visit visit) {
#pragma unroll
    for (int k = 0; k < points; ++k) visit(k);
  }

  // These are worked out where they are needed, which spares registers.
  __device__ __forceinline__ bool has_list() const { return cuts_steps && launch_.list != nullptr; }
  __device__ __forceinline__ Team team() const {
    if constexpr (shares_noise) {
      return {launch_.team, static_cast<int>(threadIdx.x) % launch_.team};
    } else {
      return {};
    }
  }
  // The threads of one path, in whole teams.
  __device__ __forceinline__ int groups() const {
    return ((launch_.points - 1) / (points * team().size) + 1) * team().size;
  }
  __device__ __forceinline__ int wanted_threads() const {
    return has_list() ? launch_.listed : groups() * launch_.paths;
  }
  static __device__ __forceinline__ int thread() { return blockIdx.x * blockDim.x + threadIdx.x; }
  __device__ __forceinline__ Arena own_workspace() const {
    const u64 threads = (wanted_threads() + 31) / 32 * 32;
    return {static_cast<char*>(launch_.workspace), threads, static_cast<u64>(thread())};
  }
  __device__ __forceinline__ DelayLines<Model, Real> lines() const {
    return {static_cast<Real*>(launch_.history) + thread(), own_workspace().threads, launch_.history_steps};
  }

  __device__ __forceinline__ LongSum<Real>& resting_integral(int k, int a) const {
    const Arena arena = own_workspace();
    return reinterpret_cast<LongSum<Real>*>(arena.next)[(k * Model::sums + a) * arena.threads + arena.thread];
  }

  // Past the launch's last point, the thread's first stands in.
  __device__ __forceinline__ bool has_point(int k) const { return k == 0 || first_point_ + k < launch_.points; }
  __device__ __forceinline__ const Real* row_of(int k) const {
    return row_ + (has_point(k) ? k : 0) * layout().length();
  }
  __device__ __forceinline__ int place_of(int k) const { return (first_point_ + k) * launch_.paths + path_; }
  __device__ __forceinline__ const Saved& saved(int k) const {
    return static_cast<const Saved*>(launch_.states)[place_of(has_point(k) ? k : 0)];
  }

  // A switch reads the new regime's constants, so the block keeps its points' rows close.
  __device__ __forceinline__ void move_row_to_shared_memory(int index) {
    extern __shared__ double shared[];
    Real* copy = reinterpret_cast<Real*>(shared) +
                 (index - blockIdx.x * blockDim.x) % launch_.points * layout().length();
    if (!is_spare_ && threadIdx.x < launch_.points) {
      for (int i = 0; i < layout().length(); ++i) copy[i] = row_[i];
    }
    __syncthreads();
    row_ = copy;
  }

  __device__ __forceinline__ void load_integrals(int k) {
    BRINK_UNROLL
    for (int a = 0; a < Model::sums; ++a) paths_[k].integrals[a] = resting_integral(k, a);
  }

  __device__ __forceinline__ void store_integrals(int k) {
    BRINK_UNROLL
    for (int a = 0; a < Model::sums; ++a) resting_integral(k, a) = paths_[k].integrals[a];
  }

  __device__ __forceinline__ void start(Events& events, CurandRandom<Real>& random) {
    if (switches) events.start_chains(launch_.from);
    u32 words[1][4];
    random.words(Purpose::phase, {0}, words);
    for_each_point([&](int k) {
      paths_[k].start(0, row_of(k), events.regime(0));
      paths_[k].set_uniforms(0, words[0]);
      if (!holds_integrals) store_integrals(k);
    });
  }

  __device__ __forceinline__ void resume(Events& events) {
    for_each_point([&](int k) {
      if (arena_bytes == 0) paths_[k].slots = saved(k).slots, paths_[k].integrals = saved(k).integrals;
      if constexpr (!cuts_steps && Model::strain_slot >= 0) paths_[k].slots[Model::strain_slot] = 0;
      if (!holds_integrals) store_integrals(k);
    });
    if (cuts_steps) paths_[0].cuts[0] = saved(0).cuts;
    if (switches) events.resume(saved(0).chains);
  }

  __device__ __forceinline__ void save(int k, const Events& events) {
    Saved& next = static_cast<Saved*>(launch_.next_states)[place_of(k)];
    if (arena_bytes == 0) next.slots = paths_[k].slots, next.integrals = paths_[k].integrals;
    if (cuts_steps) {
      next.cuts = paths_[0].cuts[0];
    } else if (launch_.from == launch_.plan.first_step) {
      next.cuts.reset();
    } else {
      next.cuts = saved(k).cuts;
    }
    if (switches) next.chains = events.chains();
    if (Model::is_eventful) next.counts = stepper_.counts();
  }

  // A constant that no axis moves takes one register for all of the thread's points.
  __device__ __forceinline__ void read_constants(int regime) {
    for_each_point([&](int k) {
      BRINK_UNROLL
      for (int c = 0; c < Model::constants; ++c)
        paths_[k].constants[c] = k == 0 ? row_[layout().constants_of(regime) + c] : paths_[0].constants[c];
      if (k > 0)
        Model::for_each_swept_constant(
            [&](int c) { paths_[k].constants[c] = row_of(k)[layout().constants_of(regime) + c]; });
    });
  }

  __device__ __forceinline__ void enter_regime(int regime) {
    if constexpr (points > 1) return read_constants(regime);
    const Real* constants = row_ + layout().constants_of(regime);
    Model::for_each_switching_constant([&](int c) { paths_[0].constants[c] = constants[c]; });
  }

  __device__ __forceinline__ void take_piece(const Span<Real>& span) {
    for_each_point([&](int k) { take(piece_, piece_, span, paths_[k], paths_[k].slots, workspace_); });
  }

  __device__ __forceinline__ void advance(const Span<Real>& span, Events& events, CurandRandom<Real>& random) {
    events.begin(span);
    if constexpr (Model::is_eventful) stepper_.begin_span(launch_.plan, span.from, paths_[0]);
#pragma unroll 1
    for (int n = span.from, begun = -1; n < span.to;) {
      if constexpr (!cuts_steps && arena_bytes == 0) {
        events.plain_steps(
            n, piece_, [&] { for_each_point([&](int k) { take_plain_step(piece_, paths_[k], workspace_); }); });
        if (n == span.to) break;
      }
      if constexpr (Model::is_eventful && arena_bytes == 0 && Model::noises % 2 == 0) {
        // With an odd number of motions, this would make four copies of the code for events.
        events.plain_steps(n, piece_, [&] {
          Piece<Model, Real> first;
          piece_.step = Real(n - 1 - span.from);
          stepper_.begin_step(n - 1, piece_, lines(), paths_[0], workspace_);
          if (!stepper_.look(piece_, paths_[0], workspace_))
            return take_plain_step(piece_, paths_[0], workspace_);
          stepper_.take_piece(piece_, first, rest_, span, paths_[0], workspace_, random, true);
        });
        if (n == span.to) break;
      }
      const bool ends_at_a_switch = events.next(n, piece_);
      if constexpr (Model::is_eventful) {
        if (n > begun) stepper_.begin_step(begun = n, piece_, lines(), paths_[0], workspace_);
        stepper_.take_piece(piece_, piece_, rest_, span, paths_[0], workspace_, random);
      } else if constexpr (cuts_steps) {
        take_in_parts(span, random);
      } else {
        take_piece(span);
      }
      if (ends_at_a_switch) {
        enter_regime(events.regime(0));
      } else {
        ++n;
      }
    }
    for_each_point([&](int k) {
      if (!holds_integrals) load_integrals(k);
      end_span(paths_[k], span, workspace_);
      if (!holds_integrals) store_integrals(k);
    });
  }

  __device__ __forceinline__ void take_in_parts(const Span<Real>& span, CurandRandom<Real>& random) {
    for (;; piece_.set(rest_)) {
      Cutter<Model, Real> cutter;
      const Real strain = cutter.strain_of(piece_, paths_[0], workspace_);
      const bool is_cut = cutter.is_too_much(strain, paths_[0]);
      if (is_cut) cutter.cut(piece_, rest_, strain, paths_[0], span.from, random);
      take_piece(span);
      if (!is_cut) return;
    }
  }

  __device__ __forceinline__ bool was_strained(int k) const {
    if constexpr (cuts_steps || Model::strain_slot < 0) {
      return false;
    } else {
      return Cutter<Model, Real>::is_too_much(
          paths_[k].slots[Model::strain_slot] * Real(launch_.plan.longest_step()), paths_[k]);
    }
  }

  __device__ __forceinline__ void write_frame(int step, int regime) {
    const int frame = frame_after(launch_, step);
    if (frame < 0 || is_spare_) return;
    Report<Model, Real>(paths_[0], launch_.plan, step, workspace_)
        .write_frame(launch_, frame, 0, place_of(0), regime);
  }

  const Launch& launch_;
  Path<Model, Real> paths_[points];
  Workspace<Model, Real> workspace_;
  Piece<Model, Real> piece_;
  Piece<Model, Real> rest_;
  EventStepper<Model, Real> stepper_;
  Arena arena_;
  const Real* row_;
  int first_point_;
  int path_;
  bool is_spare_;
  bool is_in_spare_warp_;
};

}  // namespace brink::kernel
