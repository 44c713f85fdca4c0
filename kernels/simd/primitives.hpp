#pragma once

#include "kernels/polynomials.hpp"
#include "kernels/simd/pack.hpp"

// The operations that an instruction set may have an instruction for, each with a portable form.

#define BRINK_PACK_FUNCTION     \
  template <class T, int... I> \
  BRINK_INLINE Pack<T, I...>

namespace brink::kernel {

template <class T>
inline constexpr int mantissa_bits = sizeof(T) == 4 ? 23 : 52;
template <class T>
inline constexpr int exponent_bias = sizeof(T) == 4 ? 127 : 1023;

// Applies a function of plain numbers. The compiler joins the lanes again where it has an instruction.
template <class Function, class T, int... I, class... More>
BRINK_INLINE Pack<T, I...> lane_by_lane(Function function, const Pack<T, I...>& x, const More&... more) {
  const auto one_vector = [&](int i) {
    Vector<T> result{};
    for (int lane = 0; lane < Pack<T, I...>::width; ++lane) result[lane] = function(x.v[i][lane], more.v[i][lane]...);
    return result;
  };
  return Pack<T, I...>::of(one_vector(I)...);
}

BRINK_PACK_FUNCTION abs(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  return P::from_bits(x.bits() & typename P::Mask(~0ULL >> (65 - 8 * sizeof(T))));
}

BRINK_PACK_FUNCTION reciprocal(const Pack<T, I...>& x) { return Pack<T, I...>(1) / x; }

#if defined(BRINK_AVX512)
#define BRINK_X86(name, ...) \
  if constexpr (sizeof(T) == 4) return Pack<T, I...>::of(_mm512_##name##_ps(__VA_ARGS__)...); \
  else return Pack<T, I...>::of(_mm512_##name##_pd(__VA_ARGS__)...)
#elif defined(__AVX2__)
#define BRINK_X86(name, ...) \
  if constexpr (sizeof(T) == 4) return Pack<T, I...>::of(_mm256_##name##_ps(__VA_ARGS__)...); \
  else return Pack<T, I...>::of(_mm256_##name##_pd(__VA_ARGS__)...)
#endif

#ifdef BRINK_X86
BRINK_PACK_FUNCTION sqrt(const Pack<T, I...>& x) { BRINK_X86(sqrt, x.v[I]); }
BRINK_PACK_FUNCTION floor(const Pack<T, I...>& x) { BRINK_X86(floor, x.v[I]); }
#else
BRINK_PACK_FUNCTION sqrt(const Pack<T, I...>& x) {
  return lane_by_lane([](T u) { return sizeof(T) == 4 ? T(__builtin_sqrtf(u)) : T(__builtin_sqrt(u)); }, x);
}

// Adding 2^mantissa_bits rounds the fraction away; larger numbers have none.
BRINK_PACK_FUNCTION floor(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  const P whole(1LL << mantissa_bits<T>);
  const P shift = select(x < P(0), -whole, whole);
  const P nearest = (x + shift) - shift;
  return select(abs(x) < whole, select(nearest > x, nearest - P(1), nearest), x);
}
#endif

#ifdef BRINK_AVX512

BRINK_PACK_FUNCTION fraction_of(const Pack<T, I...>& x) {
  BRINK_X86(reduce, x.v[I], _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
}
BRINK_PACK_FUNCTION times_two_to_floor(const Pack<T, I...>& a, const Pack<T, I...>& x) {
  BRINK_X86(scalef, a.v[I], x.v[I]);
}
BRINK_PACK_FUNCTION exp2(const Pack<T, I...>& x) { return times_two_to_floor(exp2_of_fraction(fraction_of(x)), x); }

BRINK_PACK_FUNCTION max_magnitude(const Pack<T, I...>& magnitude, const Pack<T, I...>& x) {
  constexpr int larger_magnitude_without_sign = 0b1011;
  BRINK_X86(range, magnitude.v[I], x.v[I], larger_magnitude_without_sign);
}

#else

// The ends of the clamped range have the exponent fields of zero and infinity.
BRINK_PACK_FUNCTION exp2(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  const P clamped = min(P(exponent_bias<T> + 1), max(P(-exponent_bias<T>), x));
  const P whole = floor(clamped);
  const P biased = whole + P((1LL << mantissa_bits<T>)+exponent_bias<T>);  // the integer, in the lowest bits
  return exp2_of_fraction(clamped - whole) * P::from_bits(biased.bits() << typename P::Mask(mantissa_bits<T>));
}

BRINK_PACK_FUNCTION max_magnitude(const Pack<T, I...>& magnitude, const Pack<T, I...>& x) {
  return max(magnitude, abs(x));
}

#endif

// min(a, b) where the condition holds, and a elsewhere.
BRINK_PACK_FUNCTION min_where(const typename Pack<T, I...>::Mask& condition, const Pack<T, I...>& a,
                              const Pack<T, I...>& b) {
  return select(condition, min(a, b), a);
}

template <int... I>
BRINK_INLINE Pack<u64, I...> widening_multiply(const Pack<u64, I...>& word, u32 factor) {
  using P = Pack<u64, I...>;
#if defined(BRINK_AVX512)
  return P::of(_mm512_mul_epu32((__m512i)word.v[I], _mm512_set1_epi64(factor))...);
#elif defined(__AVX2__)
  return P::of(_mm256_mul_epu32((__m256i)word.v[I], _mm256_set1_epi64x(factor))...);
#elif defined(__SSE2__)
  return P::of(_mm_mul_epu32((__m128i)word.v[I], _mm_set1_epi64x(factor))...);
#else
  return (word & P(0xFFFFFFFFU)) * P(factor);
#endif
}

template <int... I>
BRINK_INLINE Pack<u64, I...> high_word(const Pack<u64, I...>& product) {
  return Pack<u64, I...>::of((product.v[I] >> 32U)...);
}

// Underflow to subnormal numbers is routine as a species dies, and slow on x86. Inside this scope it gives zero.
class FlushToZero {
#if defined(__SSE2__)
 public:
  FlushToZero() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8040U); }
  ~FlushToZero() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#endif
};

}  // namespace brink::kernel
