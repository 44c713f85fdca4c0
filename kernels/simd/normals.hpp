#pragma once

#include "kernels/launch.hpp"
#include "kernels/simd/math.hpp"
#include "kernels/simd/words.hpp"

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

 public:
  using Words = Pack<typename Either<sizeof(T) == 4, u32, u64>::Type, I...>;

  PackSource(const Plan& plan, Purpose purpose, const u32 (&paths)[Lanes<Real>::count], u64 block)
      : paths_(by_lane<Words>([&](int lane) { return paths[lane]; })),
        key_(plan.seed),
        stream_(plan.stream(purpose)),
        block_(block) {
    prepare();
  }

  BRINK_INLINE void draw_words(Words (&words)[4]) {
    philox_.draw(static_cast<u32>(block_), stream_, key_, words);
  }

  BRINK_INLINE void next_block() {
    if (static_cast<u32>(++block_) == 0) prepare();
  }

  static BRINK_INLINE bool can_hurry(u32 /*blocks*/) { return true; }
  BRINK_INLINE void draw(Real* normals, bool /*hurries*/) { draw(normals); }

  __attribute__((noinline)) void draw(Real* normals) {
    Words words[4];
    draw_words(words);
    to_normals(words, normals);
    next_block();
  }

  static BRINK_INLINE void to_normals(const Words (&words)[4], Real* normals) {
    BRINK_UNROLL
    for (int w = 0; w < 4; w += 2) {
      if constexpr (sizeof(T) == 4) {
        box_muller(Real::converted(words[w]), from_integers(words[w + 1]), normals + w);
      } else {
        // A word in the low bits of 2^52 is converted by subtracting 2^52; flipping its top bit adds 2^31.
        const auto as_double = [&](const Words& word) {
          return Real::of(((word & Words(0xFFFFFFFFU)) | Words(0x4330000000000000ULL)).v[I]...) - Real(0x1p52);
        };
        box_muller(as_double(words[w]), as_double(words[w + 1] ^ Words(0x80000000U)) - Real(0x1p31),
                   normals + w);
      }
    }
  }

  // Each whole lane, as a signed number.
  static BRINK_INLINE Real from_integers(const Words& integers) {
    return Real::converted(Real::Mask::of(integers.v[I]...));
  }

 private:
  __attribute__((noinline)) void prepare() { philox_.prepare(paths_, static_cast<u32>(block_ >> 32U), key_); }

  Words paths_;
  PhiloxStream<Words> philox_;
  PhiloxKey key_;
  u32 stream_;
  u64 block_;
};

// Reads any block of a stream, each lane its own; see timeline.hpp.
template <class Real>
class PackRandom {
  static constexpr int lanes = Lanes<Real>::count;

 public:
  using Stream = PackSource<Real>;

  // The lanes go through `paths` paths again and again.
  PackRandom(const Plan& plan, u32 first_path, int paths) : plan_(plan), key_(plan.seed) {
    for (int lane = 0; lane < lanes; ++lane) paths_[lane] = first_path + lane % paths;
    path_words_ = WordArithmetic<Words>::reordered(by_lane<Words>([&](int lane) { return paths_[lane]; }));
  }

  const auto& paths() const { return paths_; }

  BRINK_APART void words(Purpose purpose, const u64 (&blocks)[lanes], u32 (&by_lane)[lanes][4]) const {
    Words drawn[4];
    draw(purpose, blocks, drawn);
    for (int lane = 0; lane < lanes; ++lane) {
      for (int w = 0; w < 4; ++w) by_lane[lane][w] = static_cast<u32>(lane_of(drawn[w], lane));
    }
  }

  // What open_uniform() makes of each word.
  BRINK_APART void uniforms(Purpose purpose, const u64 (&blocks)[lanes], Real* uniforms) const {
    Words drawn[4];
    draw(purpose, blocks, drawn);
    for (int w = 0; w < 4; ++w)
      uniforms[w] =
          Stream::from_integers((drawn[w] & Words(0xFFFFFFFFU)) >> Words(8) | Words(1)) * Real(0x1p-24);
  }

  // A block may serve several cuts, so the last is kept.
  BRINK_APART void normals(Purpose purpose, const u64 (&blocks)[lanes], Real* normals) {
    u64 news = purpose == last_purpose_ ? 0 : 1;
    for (int lane = 0; lane < lanes; ++lane) news |= blocks[lane] ^ last_blocks_[lane];
    if (news != 0) {
      Words drawn[4];
      draw(purpose, blocks, drawn);
      Stream::to_normals(drawn, last_normals_);
      last_purpose_ = purpose;
      for (int lane = 0; lane < lanes; ++lane) last_blocks_[lane] = blocks[lane];
    }
    for (int i = 0; i < 4; ++i) normals[i] = last_normals_[i];
  }

 private:
  using Words = typename Stream::Words;

  BRINK_APART void draw(Purpose purpose, const u64 (&blocks)[lanes], Words (&words)[4]) const {
    Words counter[4] = {by_lane<Words>([&](int lane) { return blocks[lane]; }),
                        by_lane<Words>([&](int lane) { return blocks[lane] >> 32U; }), path_words_,
                        Words(plan_.stream(purpose))};
    philox(counter, key_);
    for (int w = 0; w < 4; ++w) words[w] = counter[w];
  }

  const Plan& plan_;
  PhiloxKey key_;
  u32 paths_[lanes];
  Words path_words_;
  Purpose last_purpose_ = Purpose::wiener;
  u64 last_blocks_[lanes] = {};
  Real last_normals_[4];
};

}  // namespace brink::kernel
