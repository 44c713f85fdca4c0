#pragma once

#include "kernels/portable.hpp"

// Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011) for the CPU, where it runs on packs; CUDA uses cuRAND's.
// Each 32-bit word sits in the low half of a 64-bit lane, the shape that SIMD multiplies want. The high
// halves hold rubbish.

namespace brink::kernel {

struct PhiloxKey {
  u64 rounds[10][2];

  explicit PhiloxKey(u64 seed) : rounds() {
    for (u32 round = 0; round < 10; ++round) {
      rounds[round][0] = static_cast<u32>(seed) + round * 0x9E3779B9U;
      rounds[round][1] = static_cast<u32>(seed >> 32U) + round * 0xBB67AE85U;
    }
  }
};

BRINK_INLINE u64 widening_multiply(u64 word, u32 factor) { return (word & 0xFFFFFFFFU) * factor; }
BRINK_INLINE u64 high_word(u64 product) { return product >> 32U; }

// Turns a counter into four random words, in place.
template <class Word>
BRINK_INLINE void philox(Word (&words)[4], const PhiloxKey& key) {
  BRINK_UNROLL
  for (const auto& round_key : key.rounds) {
    const Word first = widening_multiply(words[0], 0xD2511F53U);
    const Word second = widening_multiply(words[2], 0xCD9E8D57U);
    words[0] = high_word(second) ^ words[1] ^ Word(round_key[0]);
    words[1] = second;
    words[2] = high_word(first) ^ words[3] ^ Word(round_key[1]);
    words[3] = first;
  }
}

}  // namespace brink::kernel
