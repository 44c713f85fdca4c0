#pragma once

#include "kernels/array.hpp"
#include "kernels/increments.hpp"
#include "kernels/launch.hpp"
#include "kernels/polynomials.hpp"

// The noise of one path. A Source gives one stream of it: Source(plan, purpose, path, block) starts at a Philox
// block, and draw(z) turns that block's words into four standard normals and moves on. Words (a, b) give
//   sqrt(-2 log u) * (cos v, sin v),   u = (a + 1/2) / 2^32,   v = 2 pi b / 2^32.
// If can_hurry(blocks), then so many draw(z, true) give the same with less work.

namespace brink::kernel {

// A team is a row of threads with the same path. Each draws other steps, and they hand them round. This is
// none.
struct Alone {
  static constexpr bool shares = false;
  static constexpr int size = 1;
  static constexpr int place = 0;
};

template <class Model, class Real, class Source, class Team = Alone>
class BrownianMotion {
  static constexpr int noises = Model::noises;
  static constexpr int areas = Model::areas;

  static constexpr int blocks_per_term = (2 * noises + 3) / 4;
  static constexpr int blocks_per_tail = (noises + areas + 3) / 4;
  using Scalar = ScalarOf<Real>;

 public:
  // Normal number (step * noises + j) drives motion j, so this many steps use up whole blocks.
  static constexpr int period = noises % 4 == 0 ? 1 : (noises % 2 == 0 ? 2 : 4);
  static constexpr int blocks_per_period = period * noises / 4;
  static constexpr int arena_bytes = Array<Real, period * noises>::arena_bytes;

  template <class Paths>
  BRINK_INLINE BrownianMotion(const Plan& plan, const Paths& paths, int step, Arena arena = {}, Team team = {})
      : team_(team),
        wiener_(plan, Purpose::wiener, paths,
                (fine_index(plan, step) / period + team.place) * blocks_per_period),
        levy_(plan, Purpose::levy_area, paths,
              fine_index(plan, step) * (static_cast<u64>(plan.levy_terms) * blocks_per_term + blocks_per_tail)),

        levy_terms_(plan.levy_terms),
        levy_tail_(plan.levy_tail) {
    normals_.place_in(arena);
    for (int skipped = 0; skipped < static_cast<int>(fine_index(plan, step) % period); ++skipped)
      next_normals();
  }

  // Over the next of a step's `substeps` equal parts. `root` is the square root of its length.
  BRINK_INLINE void next(Increments<Model, Real>& increments, Scalar root) {
    next_normals();
    BRINK_UNROLL
    for (int j = 0; j < noises; ++j) increments.dw[j] = normals_[j] * Real(root);
    if constexpr (areas > 0) draw_areas(increments.area, root * root);
  }

  BRINK_INLINE bool can_take_periods() const {
    return steps_left_ == 0 && (Team::shares || wiener_.can_hurry(span_steps * noises));
  }

  // Has the team draw again if it has run out, and returns the periods in hand.
  BRINK_INLINE int stock() {
    if (stocked_ == 0) {
      draw<blocks_per_period>(wiener_, stock_);
      wiener_.skip((team_.size - 1) * blocks_per_period);
      stocked_ = team_.size;
    }
    return stocked_;
  }

  // Where it can take periods, without areas, and in a team with some in stock: what next() would give `period`
  // times, with less counting.
  template <class Take>
  BRINK_INLINE void next_period(Increments<Model, Real>& increments, Scalar root, Take take) {
    Real normals[at_least_one(period * noises)];
    draw_period<true>(normals);
    BRINK_UNROLL
    for (int i = 0; i < period; ++i) {
      BRINK_UNROLL
      for (int j = 0; j < noises; ++j) increments.dw[j] = normals[i * noises + j] * Real(root);
      take();
    }
  }

 private:
  static BRINK_INLINE u64 fine_index(const Plan& plan, int step) {
    return static_cast<u64>(step) * (Model::coupled ? plan.substeps : 1);
  }

  template <int blocks, bool hurries = false, class Normals>
  static BRINK_INLINE void draw(Source& source, Normals& normals) {
    BRINK_UNROLL
    for (int block = 0; block < blocks; ++block) {
      Real four[4];
      source.draw(four, hurries);
      normals[4 * block] = four[0], normals[4 * block + 1] = four[1], normals[4 * block + 2] = four[2],
                  normals[4 * block + 3] = four[3];
    }
  }

  template <bool hurries, class Normals>
  BRINK_INLINE void draw_period(Normals& normals) {
    if constexpr (Team::shares) {
      BRINK_UNROLL
      for (int i = 0; i < period * noises; ++i) normals[i] = team_.from(team_.size - stocked_, stock_[i]);
      --stocked_;
    } else {
      draw<blocks_per_period, hurries>(wiener_, normals);
    }
  }

  // Puts the next step's normals at the front. Moving them keeps the array in a GPU's registers.
  BRINK_INLINE void next_normals() {
    if (period == 1 || steps_left_ == 0) {
      if constexpr (Team::shares) stock();
      draw_period<false>(normals_);
      steps_left_ = period;
    } else {
      BRINK_UNROLL
      for (int i = 0; i < (period - 1) * noises; ++i) normals_[i] = normals_[i + noises];
    }
    --steps_left_;
  }

  // The Fourier series of the area, with its tail replaced by normals of the same covariance (Mrongowius and
  // Roessler 2022). With w the step's normals, and alpha, beta, gamma and G further ones:
  //   S = sum over r of alpha_r (beta_r - sqrt(2) w)' / r + tail (w gamma' + G),   A = h (S - S') / (2 pi).
  BRINK_INLINE void draw_areas(Array<Real, areas>& area, Scalar h) {
    const auto& w = normals_;
    Model::for_each_area([&](int p, int /*j*/, int /*k*/) { area[p] = Real(0); });
    for (int r = 1; r <= levy_terms_; ++r) {
      Real alpha[4 * blocks_per_term];
      draw<blocks_per_term>(levy_, alpha);
      Real* beta = alpha + noises;
      BRINK_UNROLL
      for (int j = 0; j < noises; ++j)
        beta[j] = (beta[j] - Real(1.4142135623730951) * w[j]) * Real(1 / Scalar(r));
      Model::for_each_area(
          [&](int p, int j, int k) { area[p] = area[p] + alpha[j] * beta[k] - alpha[k] * beta[j]; });
    }
    Real gamma[4 * blocks_per_tail];
    draw<blocks_per_tail>(levy_, gamma);
    Model::for_each_area([&](int p, int j, int k) {
      const Real tail = w[j] * gamma[k] - w[k] * gamma[j] + gamma[noises + p];
      area[p] = (area[p] + Real(levy_tail_) * tail) * Real(h * Scalar(0.5 / pi));
    });
  }

  Team team_;
  Real stock_[Team::shares ? at_least_one(period * noises) : 1];
  int stocked_ = 0;
  Source wiener_;
  Source levy_;
  Array<Real, period* noises> normals_ = {};

  int steps_left_ = 0;

  int levy_terms_;
  Scalar levy_tail_;
};

}  // namespace brink::kernel
