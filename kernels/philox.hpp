#pragma once

#include "kernels/portable.hpp"

// Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011) for the CPU, where it runs on packs; CUDA uses cuRAND's.
// Each 32-bit word sits in the low half of a 64-bit lane, the shape that SIMD multiplies want. The high
// halves hold rubbish.

namespace brink::kernel {

inline constexpr u32 philox_factors[2] = {0xD2511F53U, 0xCD9E8D57U};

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

// Turns a counter into four random words, in place; or finishes that, from a later round.
template <int first_round = 0, class Word>
BRINK_INLINE void philox(Word (&words)[4], const PhiloxKey& key) {
  BRINK_UNROLL
  for (int round = first_round; round < 10; ++round) {
    const Word first = widening_multiply(words[0], philox_factors[0]);
    const Word second = widening_multiply(words[2], philox_factors[1]);
    words[0] = high_word(second) ^ words[1] ^ Word(key.rounds[round][0]);
    words[1] = second;
    words[2] = high_word(first) ^ words[3] ^ Word(key.rounds[round][1]);
    words[3] = first;
  }
}

// Consecutive blocks for a pack of paths. In the first two rounds, each product depends on the paths or on the
// block but not on both, so none is needed for each path and block.
template <class Words>
class PhiloxStream {
 public:
  // `upper_block` is the block's upper 32 bits.
  BRINK_INLINE void prepare(const Words& paths, u64 upper_block, const PhiloxKey& key) {
    first_ = widening_multiply(paths, philox_factors[1]);
    second_ = widening_multiply(high_word(first_) ^ Words(upper_block ^ key.rounds[0][0]), philox_factors[0]);
    second_high_ = high_word(second_);
  }

  BRINK_INLINE void draw(u64 block, u64 stream, const PhiloxKey& key, Words (&words)[4]) const {
    const u64 first = widening_multiply(block, philox_factors[0]);
    const u64 second = widening_multiply(high_word(first) ^ stream ^ key.rounds[0][1], philox_factors[1]);
    words[0] = first_ ^ Words(high_word(second) ^ key.rounds[1][0]);
    words[1] = Words(second);
    words[2] = second_high_ ^ Words(first ^ key.rounds[1][1]);
    words[3] = second_;
    philox<2>(words, key);
  }

 private:
  Words first_;  // the paths' products in those rounds
  Words second_;
  Words second_high_;
};

}  // namespace brink::kernel
