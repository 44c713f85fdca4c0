#pragma once

#include "kernels/portable.hpp"

// SIMD packs on the vector extensions of GCC and Clang, which serve x86 and ARM alike. Every model is compiled
// at run time, and a SIMD library's headers would add seconds to each compile.

namespace brink::kernel {

#if defined(__AVX512F__) && defined(__AVX512DQ__)
#define BRINK_AVX512 1
inline constexpr int vector_bytes = 64;
#elif defined(__AVX2__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

template <class T>
struct VectorOf {
  typedef T Type __attribute__((vector_size(vector_bytes), may_alias));  // NOLINT(modernize-use-using)
};

template <class T>
using Vector = typename VectorOf<T>::Type;

// The integer that a comparison of two T gives.
template <class T>
struct MaskOf {
  using Type = long long;
};
template <>
struct MaskOf<float> {
  using Type = int;
};
template <>
struct MaskOf<int> {
  using Type = int;
};

// One machine vector for each index in I. A step is a long chain of dependent operations, and several
// independent vectors keep the arithmetic units busy meanwhile.
template <class T, int... I>
struct Pack {
  using Integer = typename MaskOf<T>::Type;
  using Mask = Pack<Integer, I...>;
  static constexpr int width = vector_bytes / sizeof(T);

  Vector<T> v[sizeof...(I)];

  Pack() = default;
  // Vector by vector. GCC would copy the whole as bytes, through memory and in halves.
  BRINK_INLINE Pack(const Pack& other) : v{other.v[I]...} {}
  BRINK_INLINE Pack& operator=(
      const Pack& other) {  // NOLINT(bugprone-unhandled-self-assignment): it is harmless
    ((v[I] = other.v[I]), ...);
    return *this;
  }
  template <class Number, class = decltype(static_cast<T>(Number()))>
  BRINK_INLINE explicit Pack(Number value) : v{((void)I, static_cast<T>(value) - Vector<T>{})...} {}

  template <class... Vectors>
  static BRINK_INLINE Pack of(Vectors... vectors) {
    Pack pack;
    ((pack.v[I] = (Vector<T>)vectors), ...);  // NOLINT(google-readability-casting): keeps the bits
    return pack;
  }

#define BRINK_PACK_OPERATOR(Result, op)                                  \
  friend BRINK_INLINE Result operator op(const Pack& a, const Pack& b) { \
    return Result::of((a.v[I] op b.v[I])...);                            \
  }
  BRINK_PACK_OPERATOR(Pack, +)
  BRINK_PACK_OPERATOR(Pack, -)
  BRINK_PACK_OPERATOR(Pack, *)
  BRINK_PACK_OPERATOR(Pack, /)
  BRINK_PACK_OPERATOR(Pack, &)
  BRINK_PACK_OPERATOR(Pack, |)
  BRINK_PACK_OPERATOR(Pack, ^)
  BRINK_PACK_OPERATOR(Pack, <<)
  BRINK_PACK_OPERATOR(Pack, >>)
  BRINK_PACK_OPERATOR(Mask, <)
  BRINK_PACK_OPERATOR(Mask, <=)
  BRINK_PACK_OPERATOR(Mask, >)
  BRINK_PACK_OPERATOR(Mask, ==)
#undef BRINK_PACK_OPERATOR

  friend BRINK_INLINE Pack operator-(const Pack& a) { return of((-a.v[I])...); }
  friend BRINK_INLINE Pack multiply_add(const Pack& a, const Pack& b, const Pack& c) { return a * b + c; }
  friend BRINK_INLINE Pack select(const Mask& condition, const Pack& if_true, const Pack& if_false) {
    return of((condition.v[I] ? if_true.v[I] : if_false.v[I])...);
  }

  friend BRINK_INLINE T lane_of(const Pack& a, int lane) { return a.v[lane / width][lane % width]; }
  friend BRINK_INLINE void set_lane(Pack& a, int lane, T value) { a.v[lane / width][lane % width] = value; }

  BRINK_INLINE Mask bits() const { return Mask::of(v[I]...); }
  static BRINK_INLINE Pack from_bits(const Mask& bits) { return of(bits.v[I]...); }
  template <class Other>
  static BRINK_INLINE Pack converted(const Pack<Other, I...>& other) {
    return of(__builtin_convertvector(other.v[I], Vector<T>)...);
  }
};

template <class T, int... I>
struct Lanes<Pack<T, I...>> {
  using Scalar = T;
  static constexpr int count = Pack<T, I...>::width * static_cast<int>(sizeof...(I));
};

}  // namespace brink::kernel
