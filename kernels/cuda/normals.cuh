#pragma once

// The part of curand_kernel.h that has Philox. The whole takes NVRTC seconds to read.
#include <curand_philox4x32_x.h>

#include "kernels/launch.hpp"
#include "kernels/polynomials.hpp"

namespace brink::kernel {

// Box-Muller, as in brownian.hpp. The fast logarithm can have the wrong sign next to 1, hence fabsf.
__device__ __forceinline__ void box_muller(u32 first, u32 second, float* normals) {
  const float uniform = fmaf(static_cast<float>(first), 0x1p-32F, 0x1p-33F);
  const float radius = sqrtf(fabsf(__log2f(uniform)) * static_cast<float>(2 * ln2));
  const float angle = static_cast<float>(static_cast<int>(second)) * static_cast<float>(pi * 0x1p-31);
  normals[0] = radius * __cosf(angle);
  normals[1] = radius * __sinf(angle);
}

__device__ __forceinline__ void box_muller(u32 first, u32 second, double* normals) {
  const double radius = ::sqrt(-2 * ::log((first + 0.5) * 0x1p-32));
  sincospi(second * 0x1p-31, &normals[1], &normals[0]);
  normals[0] *= radius;
  normals[1] *= radius;
}

// A stream of normals from a thread's own cuRAND state; see brownian.hpp.
template <class Real>
class CurandSource {
 public:
  __device__ __forceinline__ CurandSource(const Plan& plan, Purpose purpose, u32 path, u64 block) {
    state_.ctr = {static_cast<u32>(block), static_cast<u32>(block >> 32U), path, plan.stream(purpose)};
    state_.key = {static_cast<u32>(plan.seed), static_cast<u32>(plan.seed >> 32U)};
  }

  // What curand4() gives after curand_init(seed, path + 2^32 stream, 4 block). No run has 2^64 blocks.
  __device__ __forceinline__ uint4 draw_words(bool hurries = false) {
    const uint4 words = curand_Philox4x32_10(state_.ctr, state_.key);
    if (hurries) {
      ++state_.ctr.x;
    } else {
      skip(1);
    }
    return words;
  }

  // While the counter's upper word stands still, part of Philox's first two rounds does too.
  __device__ __forceinline__ bool can_hurry(u32 blocks) const { return state_.ctr.x < ~blocks; }

  __device__ __forceinline__ void skip(u32 blocks) {
    asm("add.cc.u32 %0, %0, %2; addc.u32 %1, %1, 0;" : "+r"(state_.ctr.x), "+r"(state_.ctr.y) : "r"(blocks));
  }

  __device__ __forceinline__ void draw(Real* normals, bool hurries = false) {
    const uint4 words = draw_words(hurries);
    box_muller(words.x, words.y, normals);
    box_muller(words.z, words.w, normals + 2);
  }

 private:
  curandStatePhilox4_32_10_t state_;
};

// A team within a warp; see brownian.hpp. Its size is a power of two.
struct WarpTeam {
  static constexpr bool shares = true;
  int size;
  int place;

  template <class Real>
  __device__ __forceinline__ Real from(int member, Real value) const {
    return __shfl_sync(0xFFFFFFFFU, value, member, size);
  }
};

// Reads any block of a stream; see timeline.hpp.
template <class Real>
class CurandRandom {
 public:
  using Stream = CurandSource<Real>;

  __device__ __forceinline__ CurandRandom(const Plan& plan, u32 path) : plan_(plan), path_(path) {}

  __device__ __forceinline__ u32 paths() const { return path_; }

  __device__ __forceinline__ void words(Purpose purpose, const u64 (&blocks)[1], u32 (&words)[1][4]) const {
    const uint4 drawn = Stream(plan_, purpose, path_, blocks[0]).draw_words();
    words[0][0] = drawn.x, words[0][1] = drawn.y, words[0][2] = drawn.z, words[0][3] = drawn.w;
  }

  __device__ __forceinline__ void normals(Purpose purpose, const u64 (&blocks)[1], Real* normals) const {
    u32 drawn[1][4];
    words(purpose, blocks, drawn);
    box_muller(drawn[0][0], drawn[0][1], normals);
    box_muller(drawn[0][2], drawn[0][3], normals + 2);
  }

  __device__ __forceinline__ void uniforms(Purpose purpose, const u64 (&blocks)[1], Real* uniforms) const {
    u32 drawn[1][4];
    words(purpose, blocks, drawn);
    for (int w = 0; w < 4; ++w) uniforms[w] = open_uniform(drawn[0][w]);
  }

 private:
  const Plan& plan_;
  u32 path_;
};

}  // namespace brink::kernel
