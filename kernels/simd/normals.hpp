#pragma once

#include "kernels/launch.hpp"
#include "kernels/philox.hpp"
#include "kernels/simd/math.hpp"

namespace brink::kernel {

// Box-Muller, as in brownian.hpp. `first` is the first word, and `second` the second as a signed integer.
template <class Real>
BRINK_INLINE void box_muller(const Real& first, const Real& second, Real* normals) {
  const Real radius = sqrt(Real(-2) * log_of_positive(multiply_add(first, Real(0x1p-32), Real(0x1p-33))));
  Real sine;
  Real cosine;
  sincos_of_half_turns(second * Real(0x1p-31), sine, cosine);
  normals[0] = radius * cosine;
  normals[1] = radius * sine;
}

// A stream of normals for the path in each lane; see brownian.hpp.
template <class Real>
class PackSource;

template <class T, int... I>
class PackSource<Pack<T, I...>> {
  using Real = Pack<T, I...>;
  // Philox works on 64-bit lanes, so a vector of floats takes two vectors of words: its even and odd lanes.
  static constexpr int halves = 8 / sizeof(T);
  using Words = Pack<u64, I...>;

 public:
  PackSource(const Plan& plan, Purpose purpose, const u32 (&paths)[Lanes<Real>::count], u64 block)
      : key_(plan.seed), stream_(plan.stream(purpose)), block_(block) {
    for (int lane = 0; lane < Lanes<Real>::count; ++lane)
      set_lane(paths_[lane % halves], lane / halves, paths[lane]);
    prepare();
  }

  // The block's words; in each lane, half h is path halves * lane + h.
  BRINK_INLINE void draw_words(Words (&words)[halves][4]) {
    BRINK_UNROLL
    for (int half = 0; half < halves; ++half) philox_[half].draw(block_, stream_, key_, words[half]);
  }

  BRINK_INLINE void next_block() {
    if (static_cast<u32>(++block_) == 0) prepare();
  }

  __attribute__((noinline)) void draw(Real* normals) {
    Words words[halves][4];
    draw_words(words);
    BRINK_UNROLL
    for (int w = 0; w < 4; w += 2) {
      const Words low(0xFFFFFFFFU);
      if constexpr (halves == 2) {
        const Words first = (words[0][w] & low) | (words[1][w] << Words(32));
        const Words second = (words[0][w + 1] & low) | (words[1][w + 1] << Words(32));
        box_muller(Real::converted(Pack<u32, I...>::of(first.v[I]...)),
                   Real::converted(Pack<int, I...>::of(second.v[I]...)), normals + w);
      } else {
        // A word in the low bits of 2^52 is converted by subtracting 2^52; flipping its top bit adds 2^31.
        const auto as_double = [&](const Words& word) {
          return Real::of(((word & low) | Words(0x4330000000000000ULL)).v[I]...) - Real(0x1p52);
        };
        box_muller(as_double(words[0][w]), as_double(words[0][w + 1] ^ Words(0x80000000U)) - Real(0x1p31),
                   normals + w);
      }
    }
    next_block();
  }

 private:
  __attribute__((noinline)) void prepare() {
    for (int half = 0; half < halves; ++half) philox_[half].prepare(paths_[half], block_ >> 32U, key_);
  }

  Words paths_[halves];
  PhiloxStream<Words> philox_[halves];
  PhiloxKey key_;
  u64 stream_;
  u64 block_;
};

}  // namespace brink::kernel
