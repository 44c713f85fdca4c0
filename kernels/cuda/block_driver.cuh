#pragma once

#include "kernels/cuda/math.cuh"
#include "kernels/cuda/normals.cuh"
// The number type's functions come first.
#include "kernels/report.hpp"
#include "kernels/stepper.hpp"
#include "kernels/strain.hpp"

namespace brink::kernel {

// One path of a model with many patches, for a whole block of threads. All of them follow the same course, and
// share out the work within each routine, which begins and ends with a barrier. The model has one regime, and
// no events, delays or Levy areas.
template <class Model, class Real>
class BlockDriver {
  static constexpr int noises = Model::noises;
  static constexpr int reals = Model::slots + Model::constants + Model::scratch_values +
                               Shown{Model::outputs, Model::watches}.length() + 2 * noises;
  static constexpr int bytes = (Model::sums * sizeof(LongSum<Real>) + reals * sizeof(Real) + 127) / 128 * 128;

 public:
  // The workspace holds the path's arrays, and must last between launches.
  static constexpr KernelShape shape = {1, sizeof(Cuts), bytes, 0};

  __device__ __forceinline__ explicit BlockDriver(const Launch& launch)
      : launch_(launch), path_number_(launch.first_path + blockIdx.x % launch.paths) {
    Arena arena{static_cast<char*>(launch.workspace) + static_cast<u64>(blockIdx.x) * bytes, 1, 0};
    place_all(arena, path_.integrals, path_.slots, path_.constants, workspace_.scratch, workspace_.shown,
              piece_.noise, rest_);
  }

  __device__ __forceinline__ void run() {
    Cuts& saved_cuts = static_cast<Cuts*>(launch_.states)[blockIdx.x];
    const bool is_the_first = launch_.from == launch_.plan.first_step;
    if (is_the_first) {
      start();
    } else {
      cuts_ = saved_cuts;
    }
    for (int step = launch_.from;;) {
      const int frame =
          Model::records_frames && (step > launch_.from || is_the_first) ? frame_after(launch_, step) : -1;
      const bool has_results = step == launch_.plan.steps && launch_.results != nullptr;
      if (frame >= 0 || has_results) {
        const Report<Model, Real> report(path_, launch_.plan, step, workspace_);
        if (threadIdx.x == 0 && frame >= 0) report.write_frame(launch_, frame, 0, blockIdx.x, 0);
        if (threadIdx.x == 0 && has_results) report.write_results(launch_, 0, blockIdx.x);
      }
      if (step == launch_.to) break;
      const Span<Real> span = span_from<Real>(launch_, step);
      for (; step < span.to; ++step) take_step(step, span);
      end(span);
    }
    __syncthreads();
    if (threadIdx.x == 0) saved_cuts = cuts_;
  }

 private:
  template <class Visit>
  static __device__ __forceinline__ void share_out(int count, Visit visit) {
    for (int i = threadIdx.x; i < count; i += blockDim.x) visit(i);
    __syncthreads();
  }

  // Gives motion j the normal number `first + j` of a stream, counted from this block.
  template <class Use>
  __device__ __forceinline__ void draw(Purpose purpose, u64 block, int first, Use use) const {
    share_out((first + noises + 3) / 4, [&](int b) {
      Real normals[4];
      CurandSource<Real>(launch_.plan, purpose, path_number_, block + b).draw(normals);
#pragma unroll
      for (int i = 0; i < 4; ++i) {
        if (const int j = 4 * b + i - first; j >= 0 && j < noises) use(j, normals[i]);
      }
    });
  }

  __device__ __forceinline__ void start() {
    constexpr RowLayout layout = layout_of<Model>();
    const Real* row =
        static_cast<const Real*>(launch_.rows) + static_cast<u64>(blockIdx.x / launch_.paths) * layout.length();
    share_out(Model::slots, [&](int i) { path_.slots[i] = row[layout.start() + i]; });
    share_out(Model::constants, [&](int k) { path_.constants[k] = row[k]; });
    share_out(Model::sums, [&](int a) { path_.integrals[a].clear(0); });
    share_out(1, [&](int /*only*/) {
      u32 words[1][4];
      CurandRandom<Real>(launch_.plan, path_number_).words(Purpose::phase, {0}, words);
      path_.set_uniforms(0, words[0]);
    });
    cuts_.reset();
  }

  __device__ __forceinline__ void take_step(int n, const Span<Real>& span) {
    const int substeps = Model::coupled ? launch_.plan.substeps : 1;
    const Real fine_root = sqrt(span.step / Real(substeps));
    for (int i = 0; i < substeps; ++i) {
      const u64 first = (static_cast<u64>(n) * substeps + i) * noises;
      draw(Purpose::wiener, first / 4, first % 4, [&](int j, Real normal) {
        piece_.noise.dw[j] = (i == 0 ? Real(0) : piece_.noise.dw[j]) + normal * fine_root;
      });
    }
    piece_.time = Real(n) * span.grid_step;
    for (Real left = span.step;;) {
      piece_.length = left;
      piece_.root = sqrt(left);
      const Real share = share_to_take(n);
      take(piece_, piece_, span, path_, path_.slots, workspace_);
      if (share < 0) return;
      share_out(noises, [&](int j) { piece_.noise.dw[j] = rest_[j]; });
      piece_.time += piece_.length;
      left *= 1 - share;
    }
  }

  // If the piece is too long, cuts it as strain.hpp does, and returns the share that it kept. Otherwise -1.
  __device__ __forceinline__ Real share_to_take(int n) {
    if constexpr (Model::strain_slot < 0) {
      return -1;
    } else {
      using Cutting = Cutter<Model, Real>;
      const Real strain = Cutting::strain_of(piece_, path_, workspace_);
      const Real limit = path_.slots[Model::strain_limit_slot];
      if (!(strain > limit)) return -1;
      const int number = cuts_.count(n);
      if (cuts_.are_spent() || strain > Real(fastest_rate) * piece_.length) {
        __syncthreads();
        path_.slots[Model::strain_limit_slot] = infinity<Real>();
        return -1;
      }
      const Real share = limit / strain;
      const Real spread = sqrt(share * (1 - share) * piece_.length);
      draw(Purpose::cut_for_strain, Cutting::first_block(n, number), number % Cutting::cuts_in_a_block * noises,
           [&](int j, Real normal) {
             const Real whole = piece_.noise.dw[j];
             piece_.noise.dw[j] = share * whole + spread * normal;
             rest_[j] = whole - piece_.noise.dw[j];
           });
      piece_.length *= share;
      piece_.root = sqrt(piece_.length);
      return share;
    }
  }

  __device__ __forceinline__ void end(const Span<Real>& span) {
    tidy_after(span, path_, workspace_);
    share_out(Model::sums, [&](int a) {
      if (span.weight > 0) path_.integrals[a].add(path_.slots[a] * span.weight);
      path_.slots[a] = 0;
    });
  }

  const Launch& launch_;
  u32 path_number_;
  Path<Model, Real> path_;
  Workspace<Model, Real> workspace_;
  Piece<Model, Real> piece_;
  Array<Real, noises> rest_;  // of the increments, after a cut
  Cuts cuts_;
};

}  // namespace brink::kernel
