#pragma once

#include "kernels/philox.hpp"
#include "kernels/simd/pack.hpp"

// Philox's products on packs. Beside doubles, a word sits in the low half of a 64-bit lane, and the high half
// holds rubbish.

namespace brink::kernel {

// Of the low halves of the lanes.
BRINK_INLINE Vector<u64> products_of(Vector<u64> words, u32 factor) {
  const Vector<u64> factors = Vector<u64>{} + factor;
#if defined(__AVX2__)
  asm("vpmuludq %2, %1, %0" : "=v"(words) : "v"(words), "v"(factors));
#elif defined(__SSE2__)
  asm("pmuludq %1, %0" : "+x"(words) : "x"(factors));
#else
  words = (words & 0xFFFFFFFFU) * factors;
#endif
  return words;
}

// Of each four words, two from a and then two from b.
template <int first, int second, int third, int fourth>
BRINK_INLINE Vector<u32> shuffled(Vector<u32> a, Vector<u32> b) {
  [[maybe_unused]] constexpr int choice = first | second << 2 | third << 4 | fourth << 6;
#if defined(__AVX2__)
  asm("vshufps %3, %2, %1, %0" : "=v"(a) : "v"(a), "v"(b), "i"(choice));
#elif defined(__SSE2__)
  asm("shufps %2, %1, %0" : "+x"(a) : "x"(b), "i"(choice));
#else
  a = Vector<u32>{a[first], a[second], b[third], b[fourth]};
#endif
  return a;
}

template <int... I>
struct WordArithmetic<Pack<u64, I...>> {
  using Words = Pack<u64, I...>;

  static BRINK_INLINE Product<Words> product(const Words& words, u32 factor) {
    const Words whole = Words::of(products_of(words.v[I], factor)...);
    return {Words::of((whole.v[I] >> 32U)...), whole};
  }
  static BRINK_INLINE Words reordered(const Words& words) { return words; }
};

// The even and the odd lanes are multiplied apart, and it is cheapest to leave the middle two of each four
// swapped.
template <int... I>
struct WordArithmetic<Pack<u32, I...>> {
  using Words = Pack<u32, I...>;

  static BRINK_INLINE Product<Words> product(const Words& words, u32 factor) {
    const auto pairs = Pack<u64, I...>::of(words.v[I]...);
    const Words even = Words::of(products_of(pairs.v[I], factor)...);
    const Words odd = Words::of(products_of(pairs.v[I] >> 32U, factor)...);
    return {Words::of(shuffled<1, 3, 1, 3>(even.v[I], odd.v[I])...),
            Words::of(shuffled<0, 2, 0, 2>(even.v[I], odd.v[I])...)};
  }
  static BRINK_INLINE Words reordered(const Words& words) {
    return Words::of(shuffled<0, 2, 1, 3>(words.v[I], words.v[I])...);
  }
};

}  // namespace brink::kernel
