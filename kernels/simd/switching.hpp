#pragma once

#include "kernels/chain.hpp"
#include "kernels/launch.hpp"
#include "kernels/philox.hpp"

namespace brink::kernel {

// Makes one lane's next jump.
template <class Scalar>
BRINK_INLINE void jump_on_cpu(Chain& chain, const Scalar* table, int regimes, const PhiloxKey& key, u32 path,
                              u32 stream) {
  if (chain.needs_block()) {
    u64 words[4] = {chain.next_block(), chain.next_block() >> 32U, path, stream};
    philox(words, key);
    chain.stock(static_cast<u32>(words[0]), static_cast<u32>(words[1]), static_cast<u32>(words[2]),
                static_cast<u32>(words[3]));
  }
  chain.jump(table, regimes);
}

// The lanes that change regime in each step of a span, worked out ahead so that points can share them.
template <int lanes>
struct JumpList {
  static_assert(lanes <= 64);

  u64 lanes_in_step[span_steps];
  unsigned char regime[span_steps][lanes];  // after the step

  BRINK_INLINE void clear() {
    for (u64& mask : lanes_in_step) mask = 0;
  }

  BRINK_INLINE void add(int step, int lane, int new_regime) {
    lanes_in_step[step] |= 1ULL << lane;
    regime[step][lane] = static_cast<unsigned char>(new_regime);
  }
};

}  // namespace brink::kernel
