#pragma once

#include "kernels/portable.hpp"

// Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011) for the CPU, where it runs on packs; CUDA uses cuRAND's.

namespace brink::kernel {

inline constexpr u32 philox_factors[2] = {0xD2511F53U, 0xCD9E8D57U};

struct PhiloxKey {
  u32 rounds[10][2];

  explicit PhiloxKey(u64 seed) : rounds() {
    for (u32 round = 0; round < 10; ++round) {
      rounds[round][0] = static_cast<u32>(seed) + round * 0x9E3779B9U;
      rounds[round][1] = static_cast<u32>(seed >> 32U) + round * 0xBB67AE85U;
    }
  }
};

template <class Words>
struct Product {
  Words high;
  Words low;
};

// Has product(words, factor), whose lanes may come back in another order, and reordered(words), which makes or
// undoes that change. Each round moves words 0 and 1 to 2 and 3 and back, so only the last two are reordered.
template <class Words>
struct WordArithmetic;

template <>
struct WordArithmetic<u32> {
  static BRINK_INLINE Product<u32> product(u32 word, u32 factor) {
    const u64 whole = static_cast<u64>(word) * factor;
    return {static_cast<u32>(whole >> 32U), static_cast<u32>(whole)};
  }
};

template <class Words>
BRINK_INLINE Product<Words> product(const Words& words, u32 factor) {
  return WordArithmetic<Words>::product(words, factor);
}

// Turns a counter, whose last two words are reordered, into four random words; or finishes that, from a later
// round.
template <int first_round = 0, class Words>
BRINK_INLINE void philox(Words (&words)[4], const PhiloxKey& key) {
  BRINK_UNROLL
  for (int round = first_round; round < 10; ++round) {
    const Product<Words> first = product(words[0], philox_factors[0]);
    const Product<Words> second = product(words[2], philox_factors[1]);
    words[0] = second.high ^ (words[1] ^ Words(key.rounds[round][0]));
    words[1] = second.low;
    words[2] = first.high ^ (words[3] ^ Words(key.rounds[round][1]));
    words[3] = first.low;
  }
  words[2] = WordArithmetic<Words>::reordered(words[2]);
  words[3] = WordArithmetic<Words>::reordered(words[3]);
}

// Consecutive blocks for a pack of paths. In the first two rounds, each product depends on the paths or on the
// block but not on both, so none is needed for each path and block.
template <class Words>
class PhiloxStream {
 public:
  BRINK_INLINE void prepare(const Words& paths, u32 upper_half_of_block, const PhiloxKey& key) {
    const Product<Words> first = product(WordArithmetic<Words>::reordered(paths), philox_factors[1]);
    first_low_ = first.low;
    second_ = product(first.high ^ Words(upper_half_of_block ^ key.rounds[0][0]), philox_factors[0]);
  }

  BRINK_INLINE void draw(u32 block, u32 stream, const PhiloxKey& key, Words (&words)[4]) const {
    const Product<u32> first = product(block, philox_factors[0]);
    const Product<u32> second = product(first.high ^ stream ^ key.rounds[0][1], philox_factors[1]);
    words[0] = first_low_ ^ Words(second.high ^ key.rounds[1][0]);
    words[1] = Words(second.low);
    words[2] = second_.high ^ Words(first.low ^ key.rounds[1][1]);
    words[3] = second_.low;
    philox<2>(words, key);
  }

 private:
  Words first_low_;  // of the paths' products in those rounds
  Product<Words> second_;
};

}  // namespace brink::kernel
