#pragma once

#include <curand_kernel.h>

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
    curand_init(plan.seed, path + (static_cast<u64>(plan.stream(purpose)) << 32U), 4 * block, &state_);
  }

  __device__ __forceinline__ uint4 draw_words() { return curand4(&state_); }

  __device__ __forceinline__ void draw(Real* normals) {
    const uint4 words = draw_words();
    box_muller(words.x, words.y, normals);
    box_muller(words.z, words.w, normals + 2);
  }

 private:
  curandStatePhilox4_32_10_t state_;
};

}  // namespace brink::kernel
