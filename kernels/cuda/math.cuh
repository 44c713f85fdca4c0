#pragma once

#include "kernels/polynomials.hpp"

// What a step needs beyond CUDA's own functions. In single precision, the hot ones use the special-function
// unit, whose errors of a few parts in 10^7 are those of the CPU's polynomials.

namespace brink::kernel {

__device__ __forceinline__ float exp_sum(float large, float small) {
  float power;  // the constant is log2(e)
  asm("fma.rn.ftz.f32 %0, %1, 0f3FB8AA3B, %2;"
      : "=f"(power)
      : "f"(small), "f"(large * static_cast<float>(log2e)));
  return exp2f(power);
}
__device__ __forceinline__ double exp_sum(double large, double small) { return ::exp(large + small); }

__device__ __forceinline__ float log_of_positive(float x) { return __logf(x); }
__device__ __forceinline__ double log_of_positive(double x) { return ::log(x); }

__device__ __forceinline__ float reciprocal(float x) {
  float result;
  asm("rcp.approx.ftz.f32 %0, %1;" : "=f"(result) : "f"(x));
  return result;
}
__device__ __forceinline__ double reciprocal(double x) { return 1 / x; }

template <class Real>
__device__ __forceinline__ Real max_magnitude(Real magnitude, Real x) {
  return max(magnitude, abs(x));
}

template <class Real>
__device__ __forceinline__ Real min_where_below(Real level, Real barrier, Real a, Real b) {
  return level <= barrier ? min(a, b) : a;
}

}  // namespace brink::kernel
