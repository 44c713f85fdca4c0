#pragma once

#include "kernels/simd/primitives.hpp"

// The elementary functions on packs.

namespace brink::kernel {

BRINK_PACK_FUNCTION exp(const Pack<T, I...>& x) { return exp2(x * Pack<T, I...>(log2e)); }

// `large` rarely changes within a span, so its product leaves the loop.
BRINK_PACK_FUNCTION exp_sum(const Pack<T, I...>& large, const Pack<T, I...>& small) {
  using P = Pack<T, I...>;
  return exp2(multiply_add(small, P(log2e), large * P(log2e)));
}

// For finite, normal x > 0. The bits give x = 2^k m, with m in [sqrt(1/2), sqrt(2)).
BRINK_PACK_FUNCTION log_of_positive(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  using Bits = typename P::Mask;
  const Bits root_half = P(0.7071067811865476).bits();
  const Bits shifted = x.bits() - root_half;
  const P m = P::from_bits((shifted & Bits((1LL << mantissa_bits<T>)-1)) + root_half);
  return log_near_one_plus(m - P(1), P::converted(shifted >> Bits(mantissa_bits<T>)) * P(ln2));
}

BRINK_PACK_FUNCTION log(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  const P otherwise = select(x == P(0), P(-infinity<T>()), P(not_a_number()));
  return select(x > P(0), select(x < P(infinity<T>()), log_of_positive(x), x), otherwise);
}

// The second term puts back what rounding 1 + x lost.
BRINK_PACK_FUNCTION log1p(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  const P sum = P(1) + x;
  return log(sum) + select(abs(x) < P(0.5), (x - (sum - P(1))) / sum, P(0));
}

BRINK_PACK_FUNCTION expm1(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  return select(abs(x) < P(0.25), x * expm1_ratio_near_zero(x), exp(x) - P(1));
}

template <class T, int... I>
BRINK_INLINE void sincos(const Pack<T, I...>& x, Pack<T, I...>& sine, Pack<T, I...>& cosine) {
  using P = Pack<T, I...>;
  const P turns = x * P(0.5 / pi);
  sincos_of_half_turns(P(2) * (turns - floor(turns + P(0.5))), sine, cosine);
  // The polynomials can overshoot, and a rate such as 1 + cos(t) must not turn negative. NaN passes through.
  sine = min(P(1), max(P(-1), sine));
  cosine = max(P(-1), cosine);
}

BRINK_PACK_FUNCTION sin(const Pack<T, I...>& x) {
  Pack<T, I...> sine;
  Pack<T, I...> cosine;
  sincos(x, sine, cosine);
  return sine;
}

BRINK_PACK_FUNCTION cos(const Pack<T, I...>& x) {
  Pack<T, I...> sine;
  Pack<T, I...> cosine;
  sincos(x, sine, cosine);
  return cosine;
}

BRINK_PACK_FUNCTION tan(const Pack<T, I...>& x) { return sin(x) / cos(x); }
BRINK_PACK_FUNCTION sinh(const Pack<T, I...>& x) { return Pack<T, I...>(0.5) * (expm1(x) - expm1(-x)); }
BRINK_PACK_FUNCTION cosh(const Pack<T, I...>& x) { return Pack<T, I...>(0.5) * (exp(x) + exp(-x)); }

BRINK_PACK_FUNCTION tanh(const Pack<T, I...>& x) {
  using P = Pack<T, I...>;
  const P e = expm1(min(P(60), P(2) * x));
  return e / (e + P(2));
}

// These are rare in a model's step, and go to the C library.
BRINK_PACK_FUNCTION asin(const Pack<T, I...>& x) {
  return lane_by_lane([](T u) { return T(__builtin_asin(u)); }, x);
}
BRINK_PACK_FUNCTION acos(const Pack<T, I...>& x) {
  return lane_by_lane([](T u) { return T(__builtin_acos(u)); }, x);
}
BRINK_PACK_FUNCTION atan(const Pack<T, I...>& x) {
  return lane_by_lane([](T u) { return T(__builtin_atan(u)); }, x);
}

// As in C: a negative base needs a whole exponent, and anything to the power 0 is 1.
BRINK_PACK_FUNCTION pow(const Pack<T, I...>& base, const Pack<T, I...>& exponent) {
  using P = Pack<T, I...>;
  const P size = select(exponent == P(0), P(1), exp(exponent * log(abs(base))));
  const P parity = exponent - P(2) * floor(exponent * P(0.5));
  const P of_negative = select(parity == P(0), size, select(parity == P(1), -size, P(not_a_number())));
  return select(base < P(0), of_negative, size);
}

}  // namespace brink::kernel
