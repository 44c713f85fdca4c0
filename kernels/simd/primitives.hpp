#pragma once

#include "kernels/polynomials.hpp"
#include "kernels/simd/pack.hpp"

// The operations that an instruction set may have an instruction for, each with a portable form.

#define BRINK_PACK_FUNCTION    \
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
    for (int lane = 0; lane < Pack<T, I...>::width; ++lane)
      result[lane] = function(x.v[i][lane], more.v[i][lane]...);
    return result;
  };
  return Pack<T, I...>::of(one_vector(I)...);
}

BRINK_PACK_FUNCTION abs(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  return P::from_bits(x.bits() & typename P::Mask(~0ULL >> (65 - 8 * sizeof(T))));
}

// The value itself, rounded: the compiler cannot fuse it into what follows.
BRINK_PACK_FUNCTION kept(const Pack<T, I...>& x) {
  const auto on_vector = [](Vector<T> vector) {
#if defined(__x86_64__)
    asm("" : "+v"(vector));
#elif defined(__aarch64__)
    asm("" : "+w"(vector));
#else
    asm("" : "+m"(vector));
#endif
    return vector;
  };
  return Pack<T, I...>::of(on_vector(x.v[I])...);
}

BRINK_PACK_FUNCTION reciprocal(const Pack<T, I...>& x) { return Pack<T, I...>(1) / x; }

#if defined(__AVX2__)
// One x86 instruction on each vector of packs a (%1) and b (%2), named without its ps or pd. This is assembly
// because <immintrin.h> alone would double the time that a model takes to compile.
#define BRINK_X86(name, operands, a, b)                                         \
  const auto on_vectors = [](Vector<T> first, Vector<T> second) {               \
    Vector<T> result;                                                           \
    if constexpr (sizeof(T) == 4) {                                             \
      asm(name "ps " operands ", %0" : "=v"(result) : "v"(first), "v"(second)); \
    } else {                                                                    \
      asm(name "pd " operands ", %0" : "=v"(result) : "v"(first), "v"(second)); \
    }                                                                           \
    return result;                                                              \
  };                                                                            \
  return Pack<T, I...>::of(on_vectors((a).v[I], (b).v[I])...)

// These give b if either is NaN. A compiler that sees a constant operand takes two instructions for each.
BRINK_PACK_FUNCTION min(const Pack<T, I...>& a, const Pack<T, I...>& b) { BRINK_X86("vmin", "%2, %1", a, b); }
BRINK_PACK_FUNCTION max(const Pack<T, I...>& a, const Pack<T, I...>& b) { BRINK_X86("vmax", "%2, %1", a, b); }

// The immediate 9 rounds down, without raising an exception.
BRINK_PACK_FUNCTION sqrt(const Pack<T, I...>& x) { BRINK_X86("vsqrt", "%1", x, x); }
#ifdef BRINK_AVX512
BRINK_PACK_FUNCTION floor(const Pack<T, I...>& x) { BRINK_X86("vrndscale", "$9, %1", x, x); }
#else
BRINK_PACK_FUNCTION floor(const Pack<T, I...>& x) { BRINK_X86("vround", "$9, %1", x, x); }
#endif
#else
BRINK_PACK_FUNCTION min(const Pack<T, I...>& a, const Pack<T, I...>& b) { return select(a < b, a, b); }
BRINK_PACK_FUNCTION max(const Pack<T, I...>& a, const Pack<T, I...>& b) { return select(a > b, a, b); }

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

BRINK_PACK_FUNCTION fraction_of(const Pack<T, I...>& x) { BRINK_X86("vreduce", "$9, %1", x, x); }
BRINK_PACK_FUNCTION times_two_to_floor(const Pack<T, I...>& a, const Pack<T, I...>& x) {
  BRINK_X86("vscalef", "%2, %1", a, x);
}
BRINK_PACK_FUNCTION exp2(const Pack<T, I...>& x) {
  return times_two_to_floor(exp2_of_fraction(fraction_of(x)), x);
}

BRINK_PACK_FUNCTION max_magnitude(const Pack<T, I...>& magnitude, const Pack<T, I...>& x) {
  BRINK_X86("vrange", "$11, %2, %1", magnitude, x);  // 11: the larger magnitude, without its sign
}

// min(a, b) where level <= barrier, and a elsewhere. Compilers make four instructions of these two.
BRINK_PACK_FUNCTION min_where_below(const Pack<T, I...>& level, const Pack<T, I...>& barrier,
                                    const Pack<T, I...>& a, const Pack<T, I...>& b) {
  const auto on_vectors = [](Vector<T> low, Vector<T> high, Vector<T> result, Vector<T> other) {
    if constexpr (sizeof(T) == 4) {
      asm("vcmpleps %2, %1, %%k7; vminps %3, %0, %0%{%%k7%}"
          : "+v"(result)
          : "v"(low), "v"(high), "v"(other)
          : "k7");
    } else {
      asm("vcmplepd %2, %1, %%k7; vminpd %3, %0, %0%{%%k7%}"
          : "+v"(result)
          : "v"(low), "v"(high), "v"(other)
          : "k7");
    }
    return result;
  };
  return Pack<T, I...>::of(on_vectors(level.v[I], barrier.v[I], a.v[I], b.v[I])...);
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
  return max(abs(x), magnitude);  // a NaN in x leaves it as it is
}

BRINK_PACK_FUNCTION min_where_below(const Pack<T, I...>& level, const Pack<T, I...>& barrier,
                                    const Pack<T, I...>& a, const Pack<T, I...>& b) {
  return min(a, select(level <= barrier, b, a));
}

#endif

// Whether a comparison holds in every lane.
template <class T, int... I>
BRINK_INLINE bool all(const Pack<T, I...>& mask) {
  const Vector<T> failed = ~(mask.v[I] & ...);
  unsigned any_failed = 0;
#if defined(BRINK_AVX512)
  asm("vptestmd %1, %1, %%k7; kmovw %%k7, %0" : "=r"(any_failed) : "v"(failed) : "k7");
#elif defined(__AVX2__)
  asm("vpmovmskb %1, %0" : "=r"(any_failed) : "x"(failed));
#else
  for (int lane = 0; lane < Pack<T, I...>::width; ++lane) any_failed |= failed[lane];
#endif
  return any_failed == 0;
}

template <class T, int... I>
BRINK_INLINE bool any(const Pack<T, I...>& mask) {
  return !all(mask == Pack<T, I...>(0));
}

// Visits the lanes in which a comparison holds.
template <class T, int... I, class Visit>
BRINK_INLINE void for_each_lane(const Pack<T, I...>& mask, Visit visit) {
  const auto bits_of = [](Vector<T> vector) {
    unsigned bits = 0;
#if defined(BRINK_AVX512)
    if constexpr (sizeof(T) == 4) {
      asm("vpmovd2m %1, %%k7; kmovw %%k7, %0" : "=r"(bits) : "v"(vector) : "k7");
    } else {
      asm("vpmovq2m %1, %%k7; kmovb %%k7, %0" : "=r"(bits) : "v"(vector) : "k7");
    }
#elif defined(__AVX2__)
    if constexpr (sizeof(T) == 4) {
      asm("vmovmskps %1, %0" : "=r"(bits) : "x"(vector));
    } else {
      asm("vmovmskpd %1, %0" : "=r"(bits) : "x"(vector));
    }
#else
    for (unsigned lane = 0; lane < Pack<T, I...>::width; ++lane) bits |= (vector[lane] != 0 ? 1U : 0U) << lane;
#endif
    return static_cast<u64>(bits);
  };
  for (u64 bits = ((bits_of(mask.v[I]) << static_cast<unsigned>(I * Pack<T, I...>::width)) | ...); bits != 0;
       bits &= bits - 1)
    visit(__builtin_ctzll(bits));
}

// Underflow to subnormal numbers is routine as a species dies, and slow on x86. Inside this scope it gives
// zero.
class FlushToZero {
#if defined(__SSE2__)
 public:
  FlushToZero() : saved_(__builtin_ia32_stmxcsr()) { __builtin_ia32_ldmxcsr(saved_ | 0x8040U); }
  ~FlushToZero() { __builtin_ia32_ldmxcsr(saved_); }

 private:
  unsigned saved_;
#endif
};

}  // namespace brink::kernel
