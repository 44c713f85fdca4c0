#pragma once

#include "kernels/launch.hpp"
#include "kernels/polynomials.hpp"

// The regime of one path: a Markov chain with exact exponential holding times.
//
// Jump j takes words 2j and 2j + 1 of the path's switching stream: one picks the regime, the other the time
// spent there. Jump 0 is the start. The clock is single precision with explicit fused operations on every back
// end and in both precisions, so a jump never falls in one step here and the next step there.
//
// The jump table has a row of `regimes` numbers for each regime, and a last row for the start. A row holds the
// mean holding time in steps, and then the chances that the next regime is at most 0, 1, ..., regimes - 2.

namespace brink::kernel {

// -log of a uniform number in (0, 1), made of the word's upper 23 bits.
BRINK_INLINE float unit_exponential(u32 word) {
  constexpr u32 root_half = 0x3F3504F3U;
  const float uniform = open_uniform(word);
  const int shifted = static_cast<int>(bits_as<u32>(uniform) - root_half);
  const float fraction = bits_as<float>((static_cast<u32>(shifted) & 0x7FFFFFU) + root_half) - 1.0F;
  return -log_near_one_plus(fraction, static_cast<float>(shifted >> 23) * static_cast<float>(ln2));
}

class Chain {
 public:
  BRINK_INLINE void reset(int regimes) {
    regime_ = regimes;
    step_ = 0;
    fraction_ = 0;
    jumps_ = 0;
    is_stocked_ = false;
  }

  BRINK_INLINE int regime() const { return regime_; }
  // The step that holds the next jump.
  BRINK_INLINE int jump_step() const { return step_; }
  BRINK_INLINE float jump_fraction() const { return fraction_; }
  BRINK_INLINE u64 jumps() const { return jumps_; }
  // Whether the next jump comes before time step + share, in steps.
  BRINK_INLINE bool is_due(int step, float share) const {
    return step_ < step || (step_ == step && fraction_ < share);
  }

  // One Philox block serves two jumps. It can be taken early, which lets a warp's lanes take theirs together.
  BRINK_INLINE bool needs_block() const { return !is_stocked_; }
  BRINK_INLINE u64 next_block() const { return jumps_ / 2; }
  BRINK_INLINE void stock(u32 word0, u32 word1, u32 word2, u32 word3) {
    next_ = draw_of(word0, word1);
    spare_ = draw_of(word2, word3);
    is_stocked_ = true;
  }

  template <class Scalar>
  BRINK_INLINE void jump(const Scalar* table, int regimes) {
    const Scalar* chances = table + regime_ * regimes;
    regime_ = 0;
    for (int k = 1; k < regimes; ++k) regime_ += next_.uniform >= static_cast<float>(chances[k]) ? 1 : 0;

    constexpr int never = 1 << 30;  // past the limit on steps
    const float wait = multiply_add(next_.exponential, static_cast<float>(table[regime_ * regimes]), fraction_);
    const int whole = wait < static_cast<float>(never) ? static_cast<int>(wait) : never;
    fraction_ = wait - static_cast<float>(whole);
    step_ += whole;

    next_ = spare_;
    is_stocked_ = ++jumps_ % 2 != 0;
  }

 private:
  struct Draw {
    float uniform;
    float exponential;
  };

  static BRINK_INLINE Draw draw_of(u32 first, u32 second) {
    return {unit_uniform(first), unit_exponential(second)};
  }

  int regime_;
  int step_;
  float fraction_;
  bool is_stocked_;
  u64 jumps_;
  Draw next_;
  Draw spare_;
};

}  // namespace brink::kernel
