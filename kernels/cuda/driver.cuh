#pragma once

#include "kernels/chain.hpp"
#include "kernels/cuda/math.cuh"
#include "kernels/cuda/normals.cuh"
// The number type's functions come first.
#include "kernels/report.hpp"
#include "kernels/stepper.hpp"

namespace brink::kernel {

// One thread's part of a Launch: one path. Its state, its Philox state and its switching clock stay in
// registers, and the step loop touches no global memory, unless the model is too large; see array.hpp.
template <class Model, class Real>
class CudaDriver {
  static constexpr bool switches = Model::regimes > 1;
  static constexpr int row_length = layout_of<Model>().length();
  static constexpr unsigned whole_warp = 0xFFFFFFFFU;

  struct Saved {
    Path<Model, Real> path;
    Chain chain;
  };
  using Motion = BrownianMotion<Model, Real, CurandSource<Real>>;
  static constexpr int reals = Model::slots + Model::constants + Model::scratch_values +
                               Shown{Model::outputs, Model::watches}.length() + Model::noises + Model::areas;
  static constexpr int arena_bytes =
      Array<double, Model::sums>::arena_bytes + Array<Real, reals>::arena_bytes + Motion::arena_bytes;

 public:
  static constexpr KernelShape shape = {1, sizeof(Saved) + arena_bytes, 0};

  // Threads past the last place repeat it and write nothing, so that their warp can vote as a whole.
  __device__ __forceinline__ explicit CudaDriver(const Launch& launch) : launch_(launch) {
    const int places = launch.points * launch.paths;
    const int thread = blockIdx.x * blockDim.x + threadIdx.x;
    is_spare_ = thread >= places;
    is_in_spare_warp_ = thread - thread % warpSize >= places;
    place_ = is_spare_ ? places - 1 : thread;
    number_ = launch.first_path + place_ % launch.paths;
    row_ = static_cast<const Real*>(launch.rows) + static_cast<u64>(place_ / launch.paths) * row_length;
    const u64 threads = (places + 31) / 32 * 32;
    arena_ = {static_cast<char*>(launch.states) + threads * sizeof(Saved), threads, static_cast<u64>(thread)};
    place_all(arena_, path_.integrals, path_.slots, path_.constants, workspace_.scratch, workspace_.shown,
              increments_.dw, increments_.area);
    if (switches && launch.rows_fit_shared_memory) move_row_to_shared_memory();
  }

  __device__ __forceinline__ void run() {
    if (is_in_spare_warp_) return;
    Saved* saved = static_cast<Saved*>(launch_.states) + place_;
    if (launch_.from == launch_.plan.first_step) {
      start();
    } else {
      if (arena_bytes == 0) path_ = saved->path;
      if (switches) chain_ = saved->chain;
    }
    Motion motion(launch_.plan, number_, launch_.from, arena_);
    int step = launch_.from;
    while (true) {
      if (Model::records_frames && (step > launch_.from || step == launch_.plan.first_step)) write_frame(step);
      if (step == launch_.to) break;
      const Span<Real> span = span_from<Real>(launch_, step);
      advance(span, motion);
      step = span.to;
    }
    if (is_spare_) return;
    if (step < launch_.plan.steps) {
      saved->path = path_;
      if (switches) saved->chain = chain_;
    } else if (launch_.results != nullptr) {
      Report<Model, Real>(path_, launch_.plan, step, workspace_).write_results(launch_, 0, place_);
    }
  }

 private:
  // A jump reads the new regime's constants, so the block keeps its points' rows close.
  __device__ __forceinline__ void move_row_to_shared_memory() {
    extern __shared__ double shared[];
    const int first_point = blockIdx.x * blockDim.x / launch_.paths;
    Real* copy = reinterpret_cast<Real*>(shared) + (place_ / launch_.paths - first_point) * row_length;
    if (!is_spare_ && (threadIdx.x == 0 || place_ % launch_.paths == 0)) {
      for (int i = 0; i < row_length; ++i) copy[i] = row_[i];
    }
    __syncthreads();
    row_ = copy;
  }

  __device__ __forceinline__ void start() {
    if (switches) {
      chain_.reset(Model::regimes);
      do {
        if (chain_.needs_block()) stock_chain();
        chain_.jump(row_ + layout_of<Model>().jump_table(), Model::regimes);
      } while (chain_.is_due(launch_.from, 0));
    }
    path_.start(0, row_, regime());
    if constexpr (Model::phase_slot >= 0)
      path_.slots[Model::phase_slot] = unit_uniform(words_of(Purpose::phase, 0).x);
  }

  __device__ __forceinline__ int regime() const { return switches ? chain_.regime() : 0; }

  __device__ __forceinline__ uint4 words_of(Purpose purpose, u64 block) const {
    const Plan& plan = launch_.plan;
    return curand_Philox4x32_10(make_uint4(block, block >> 32U, number_, plan.stream(purpose)),
                                make_uint2(plan.seed, plan.seed >> 32U));
  }

  __device__ __forceinline__ void stock_chain() {
    const uint4 words = words_of(Purpose::switching, chain_.next_block());
    chain_.stock(words.x, words.y, words.z, words.w);
  }

  __device__ __forceinline__ void advance(const Span<Real>& span, Motion& motion) {
    const Real root = sqrt(motion.fine_step(span.step));
    Stepper<Model, Real> stepper(path_, span, workspace_);
#pragma unroll 1
    for (int n = span.from; n < span.to; ++n) {
      motion.next(increments_, root);
      stepper.take_step(n, path_, increments_);
      if (switches && __any_sync(whole_warp, chain_.jump_step() <= n)) switch_regimes(n, span.jump_horizon);
    }
    stepper.finish(path_);
  }

  // When a lane must draw, every lane that has run out draws with it.
  __device__ __forceinline__ void switch_regimes(int step, float share) {
    constexpr RowLayout layout = layout_of<Model>();
    bool is_due = chain_.is_due(step, share);
    do {
      if (__any_sync(whole_warp, is_due && chain_.needs_block()) && chain_.needs_block()) stock_chain();
      if (is_due) {
        chain_.jump(row_ + layout.jump_table(), Model::regimes);
        is_due = chain_.is_due(step, share);
      }
    } while (__any_sync(whole_warp, is_due));
    const Real* constants = row_ + layout.constants_of(chain_.regime());
    Model::for_each_switching_constant([&](int k) { path_.constants[k] = constants[k]; });
  }

  __device__ __forceinline__ void write_frame(int step) {
    const int frame = frame_after(launch_, step);
    if (frame < 0 || is_spare_) return;
    Report<Model, Real>(path_, launch_.plan, step, workspace_).write_frame(launch_, frame, 0, place_, regime());
  }

  const Launch& launch_;
  Path<Model, Real> path_;
  Workspace<Model, Real> workspace_;
  Increments<Model, Real> increments_;
  Arena arena_;
  Chain chain_;
  const Real* row_;
  int place_;
  u32 number_;
  bool is_spare_;
  bool is_in_spare_warp_;
};

}  // namespace brink::kernel
