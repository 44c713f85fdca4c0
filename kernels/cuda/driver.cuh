#pragma once

#include "kernels/cuda/math.cuh"
#include "kernels/cuda/normals.cuh"
// The number type's functions come first.
#include "kernels/report.hpp"
#include "kernels/stepper.hpp"
#include "kernels/strain.hpp"
#include "kernels/timeline.hpp"

namespace brink::kernel {

// One thread's part of a Launch: one path. Its state, its Philox state and its switching clock stay in
// registers, and the step loop touches no global memory, unless the model is too large; see array.hpp.
//
// Code that cuts steps would cost every thread registers and instructions. So a kernel without it goes first.
template <class Model, class Real, bool cuts_steps>
class CudaDriver {
  static constexpr bool switches = Model::regimes > 1;
  static constexpr int row_length = layout_of<Model>().length();
  using Events = Timeline<Model, Real, CurandRandom<Real>>;

  struct Saved {
    Path<Model, Real> path;
    typename Events::Chains chains;
  };

  static constexpr int reals =
      Model::slots + Model::constants + Model::scratch_values + Shown{Model::outputs, Model::watches}.length();
  static constexpr int arena_bytes = Array<double, Model::sums>::arena_bytes + Array<Real, reals>::arena_bytes +
                                     2 * Increments<Model, Real>::arena_bytes + Events::arena_bytes;

 public:
  static constexpr KernelShape shape = {1, sizeof(Saved) + arena_bytes, 0};

  // Threads past the last place repeat it and write nothing, so that their warp can vote as a whole.
  __device__ __forceinline__ explicit CudaDriver(const Launch& launch) : launch_(launch) {
    const bool has_list = cuts_steps && launch.strained != nullptr;
    const int places = has_list ? launch.strained[0] : launch.points * launch.paths;
    const int thread = blockIdx.x * blockDim.x + threadIdx.x;
    is_spare_ = thread >= places;
    is_in_spare_warp_ = thread - thread % warpSize >= places;
    index_ = is_spare_ ? places - 1 : thread;
    // A warp that holds one path at many points switches as one.
    const int own_place = switches ? index_ % launch.points * launch.paths + index_ / launch.points : index_;
    place_ = has_list ? launch.strained[1 + index_] : own_place;
    number_ = launch.first_path + place_ % launch.paths;
    row_ = static_cast<const Real*>(launch.rows) + static_cast<u64>(place_ / launch.paths) * row_length;
    const u64 threads = (places + 31) / 32 * 32;
    arena_ = {static_cast<char*>(launch.states) + threads * sizeof(Saved), threads, static_cast<u64>(thread)};
    place_all(arena_, path_.integrals, path_.slots, path_.constants, workspace_.scratch, workspace_.shown,
              piece_.noise, rest_.noise);
    if (switches && launch.rows_fit_shared_memory) move_row_to_shared_memory();
  }

  __device__ __forceinline__ void run() {
    if (is_in_spare_warp_) return;
    Saved* saved = static_cast<Saved*>(launch_.states) + index_;
    CurandRandom<Real> random(launch_.plan, number_);
    Events events(launch_.plan, random, launch_.from, arena_);

    events.set_jump_table(0, row_ + layout_of<Model>().jump_table());
    if (launch_.from == launch_.plan.first_step) {
      start(events, random);
    } else {
      if (arena_bytes == 0) path_ = saved->path;
      if (cuts_steps) path_.cuts[0] = saved->path.cuts[0];
      if (switches) events.resume(saved->chains);
    }
    int step = launch_.from;
    while (true) {
      if (Model::records_frames && (cuts_steps || Model::strain_slot < 0) &&
          (step > launch_.from || step == launch_.plan.first_step))
        write_frame(step, events.regime(0));
      if (step == launch_.to) break;
      const Span<Real> span = span_from<Real>(launch_, step);
      advance(span, events, random);
      step = span.to;
    }
    if (is_spare_) return;
    if (step < launch_.plan.steps) {
      saved->path = path_;
      if (switches) saved->chains = events.chains();
    } else if (was_strained()) {
      launch_.strained[1 + atomicAdd(launch_.strained, 1U)] = place_;
    } else if (launch_.results != nullptr) {
      Report<Model, Real>(path_, launch_.plan, step, workspace_).write_results(launch_, 0, place_);
    }
  }

 private:
  // A switch reads the new regime's constants, so the block keeps its points' rows close.
  __device__ __forceinline__ void move_row_to_shared_memory() {
    extern __shared__ double shared[];
    Real* copy =
        reinterpret_cast<Real*>(shared) + (index_ - blockIdx.x * blockDim.x) % launch_.points * row_length;
    if (!is_spare_ && threadIdx.x < launch_.points) {
      for (int i = 0; i < row_length; ++i) copy[i] = row_[i];
    }
    __syncthreads();
    row_ = copy;
  }

  __device__ __forceinline__ void start(Events& events, CurandRandom<Real>& random) {
    if (switches) events.start_chains(launch_.from);
    path_.start(0, row_, events.regime(0));
    u32 words[1][4];
    random.words(Purpose::phase, {0}, words);
    path_.set_uniforms(0, words[0]);
  }

  __device__ __forceinline__ void advance(const Span<Real>& span, Events& events, CurandRandom<Real>& random) {
    events.begin(span);
#pragma unroll 1
    for (int n = span.from; n < span.to;) {
      if constexpr (!cuts_steps && arena_bytes == 0) {
        events.plain_steps(n, piece_, [&] { take(piece_, piece_, span, path_, path_.slots, workspace_); });
        if (n == span.to) break;
      }
      const bool ends_at_a_switch = events.next(n, piece_);
      if constexpr (cuts_steps) {
        take_in_parts(span, random);
      } else {
        take(piece_, piece_, span, path_, path_.slots, workspace_);
      }
      if (ends_at_a_switch) {
        const Real* constants = row_ + layout_of<Model>().constants_of(events.regime(0));
        Model::for_each_switching_constant([&](int k) { path_.constants[k] = constants[k]; });
      } else {
        ++n;
      }
    }
    end_span(path_, span, workspace_);
  }

  __device__ __forceinline__ void take_in_parts(const Span<Real>& span, CurandRandom<Real>& random) {
    for (;; piece_.set(rest_)) {
      Cutter<Model, Real> cutter;
      const Real strain = cutter.strain_of(piece_, path_, workspace_);
      const bool is_cut = cutter.is_too_much(strain, path_);
      if (is_cut) cutter.cut(piece_, rest_, strain, path_, span.from, random);
      take(piece_, piece_, span, path_, path_.slots, workspace_);
      if (!is_cut) return;
    }
  }

  __device__ __forceinline__ bool was_strained() const {
    if constexpr (cuts_steps || Model::strain_slot < 0) {
      return false;
    } else {
      return Cutter<Model, Real>::is_too_much(
          path_.slots[Model::strain_slot] * Real(launch_.plan.longest_step()), path_);
    }
  }

  __device__ __forceinline__ void write_frame(int step, int regime) {
    const int frame = frame_after(launch_, step);
    if (frame < 0 || is_spare_) return;
    Report<Model, Real>(path_, launch_.plan, step, workspace_).write_frame(launch_, frame, 0, place_, regime);
  }

  const Launch& launch_;
  Path<Model, Real> path_;
  Workspace<Model, Real> workspace_;
  Piece<Model, Real> piece_;
  Piece<Model, Real> rest_;
  Arena arena_;

  const Real* row_;
  int index_;
  int place_;
  u32 number_;
  bool is_spare_;
  bool is_in_spare_warp_;
};

}  // namespace brink::kernel
