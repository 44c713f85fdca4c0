#pragma once

// kernels/ is compiled by NVRTC, which has no standard headers, and by the system's compiler. It is C++17.

#if defined(__CUDACC_RTC__)
#define BRINK_INLINE __device__ __forceinline__
#elif defined(__CUDACC__)
#define BRINK_INLINE __host__ __device__ __forceinline__
#else
#define BRINK_INLINE inline __attribute__((always_inline))
#endif

#ifdef __CUDACC__
#define BRINK_APART BRINK_INLINE
#define BRINK_RARELY BRINK_INLINE
#define BRINK_TABLE __device__ const
#else
#define BRINK_APART __attribute__((noinline))
#define BRINK_RARELY __attribute__((noinline, cold))
#define BRINK_TABLE static const
#endif

#ifdef __clang__
#define BRINK_ONE_COPY __attribute__((noinline, flatten))
#else
#define BRINK_ONE_COPY __attribute__((noipa, flatten))
#endif

#if defined(BRINK_ARRAYS_IN_MEMORY)
#define BRINK_UNROLL _Pragma("unroll 1")
#elif defined(__CUDACC__)
#define BRINK_UNROLL _Pragma("unroll")
#elif defined(BRINK_LONG_ARRAYS)
#define BRINK_UNROLL _Pragma("GCC unroll 1")
#define BRINK_UNROLL_ALL BRINK_UNROLL
#else
#define BRINK_UNROLL _Pragma("GCC unroll 32")
#define BRINK_UNROLL_ALL _Pragma("GCC unroll 1024")
#endif

namespace brink::kernel {

using u32 = unsigned int;
using u64 = unsigned long long;

// C++ has no arrays of length zero.
BRINK_INLINE constexpr int at_least_one(int n) { return n > 0 ? n : 1; }

template <bool is_first, class First, class Second>
struct Either {
  using Type = First;
};
template <class First, class Second>
struct Either<false, First, Second> {
  using Type = Second;
};

// A number type is a float, a double or a SIMD pack of them, with one path in each lane.
template <class Real>
struct Lanes {
  using Scalar = Real;
  static constexpr int count = 1;
};

template <class Real>
using ScalarOf = typename Lanes<Real>::Scalar;

template <class Real>
inline constexpr bool is_single = sizeof(ScalarOf<Real>) == 4;

// The operations that packs overload, for plain numbers.
template <class T>
BRINK_INLINE T select(bool condition, T if_true, T if_false) {
  return condition ? if_true : if_false;
}
BRINK_INLINE bool all(bool condition) { return condition; }
BRINK_INLINE bool any(bool condition) { return condition; }
template <class Visit>
BRINK_INLINE void for_each_lane(bool condition, Visit visit) {
  if (condition) visit(0);
}
BRINK_INLINE float lane_of(float value, int /*lane*/) { return value; }
BRINK_INLINE double lane_of(double value, int /*lane*/) { return value; }
BRINK_INLINE void set_lane(float& target, int /*lane*/, float value) { target = value; }
BRINK_INLINE void set_lane(double& target, int /*lane*/, double value) { target = value; }

#ifdef __CUDACC__
BRINK_INLINE float multiply_add(float a, float b, float c) { return fmaf(a, b, c); }
BRINK_INLINE double multiply_add(double a, double b, double c) { return fma(a, b, c); }
#else
BRINK_INLINE float multiply_add(float a, float b, float c) { return __builtin_fmaf(a, b, c); }
BRINK_INLINE double multiply_add(double a, double b, double c) { return __builtin_fma(a, b, c); }
#endif

// A number with value(lane) in each lane.
template <class Real, class Value>
BRINK_INLINE Real by_lane(Value value) {
  if constexpr (Lanes<Real>::count == 1) {
    return static_cast<Real>(value(0));
  } else {
    Real result;
    auto* lanes = reinterpret_cast<ScalarOf<Real>*>(&result);
    for (int lane = 0; lane < Lanes<Real>::count; ++lane)
      lanes[lane] = static_cast<ScalarOf<Real>>(value(lane));
    return result;
  }
}

// On a GPU, the vote of the whole warp.
BRINK_INLINE bool any_in_warp(bool condition) {
#ifdef __CUDA_ARCH__
  return __any_sync(0xFFFFFFFFU, condition);
#else
  return condition;
#endif
}

// The value itself. NVIDIA's compiler would otherwise save a register by working it out again in every step.
template <class T>
BRINK_INLINE T kept(T value) {
#ifdef __CUDA_ARCH__
  if constexpr (sizeof(T) == 4) asm("" : "+f"(value));
#endif
  return value;
}

template <class To, class From>
BRINK_INLINE To bits_as(From from) {
  To to;
#ifdef __CUDACC__
  memcpy(&to, &from, sizeof to);
#else
  __builtin_memcpy(&to, &from, sizeof to);
#endif
  return to;
}

template <class Scalar>
BRINK_INLINE Scalar infinity() {
  return Scalar(bits_as<float>(0x7F800000U));
}

BRINK_INLINE double not_a_number() { return bits_as<double>(0x7FF8000000000000ULL); }

template <class Scalar>
BRINK_INLINE bool is_finite(Scalar value) {
  return value > -infinity<Scalar>() && value < infinity<Scalar>();
}

}  // namespace brink::kernel
