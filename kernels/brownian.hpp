#pragma once

#include "kernels/array.hpp"
#include "kernels/launch.hpp"
#include "kernels/polynomials.hpp"

// The noise of one path. A Source gives one stream of it: Source(plan, purpose, path, block) starts at a Philox
// block, and draw(z) turns that block's words into four standard normals and moves on. Words (a, b) give
//   sqrt(-2 log u) * (cos v, sin v),   u = (a + 1/2) / 2^32,   v = 2 pi b / 2^32.

namespace brink::kernel {

// What the Brownian motions do in one step. area[p] is (I_jk - I_kj) / 2 for the model's pair p = (j, k), where
// I_jk is the integral of W_j against dW_k.
template <class Model, class Real>
struct Increments {
  Array<Real, Model::noises> dw;
  Array<Real, Model::areas> area;
};

template <class Model, class Real, class Source>
class BrownianMotion {
  static constexpr int noises = Model::noises;
  static constexpr int areas = Model::areas;
  // Normal number (step * noises + j) drives motion j, so this many steps use up whole blocks.
  static constexpr int period = noises % 4 == 0 ? 1 : (noises % 2 == 0 ? 2 : 4);
  static constexpr int blocks_per_term = (2 * noises + 3) / 4;
  static constexpr int blocks_per_tail = (noises + areas + 3) / 4;
  using Scalar = ScalarOf<Real>;

 public:
  static constexpr int arena_bytes = Array<Real, period * noises + noises + areas>::arena_bytes;

  template <class Paths>
  BRINK_INLINE BrownianMotion(const Plan& plan, const Paths& paths, int step, Arena arena = {})
      : wiener_(plan, Purpose::wiener, paths, fine_index(plan, step) / period * (period * noises / 4)),
        levy_(plan, Purpose::levy_area, paths,
              fine_index(plan, step) * (static_cast<u64>(plan.levy_terms) * blocks_per_term + blocks_per_tail)),
        substeps_(Model::coupled ? plan.substeps : 1),
        levy_terms_(plan.levy_terms),
        levy_tail_(plan.levy_tail) {
    place_all(arena, normals_, part_.dw, part_.area);
    for (int skipped = 0; skipped < static_cast<int>(fine_index(plan, step) % period); ++skipped)
      next_normals();
  }

  // The length of the increments that make up one step.
  BRINK_INLINE Scalar fine_step(Scalar step) const { return Model::coupled ? step / Scalar(substeps_) : step; }

  // `root` is the square root of fine_step().
  BRINK_INLINE void next(Increments<Model, Real>& total, Scalar root) {
    next_fine(total, root);
    for (int i = 1; Model::coupled && i < substeps_; ++i) {
      Increments<Model, Real>& part = part_;
      next_fine(part, root);
      // Chen's relation joins the areas of consecutive steps.
      Model::for_each_area([&](int p, int j, int k) {
        total.area[p] =
            total.area[p] + part.area[p] + Real(0.5) * (total.dw[j] * part.dw[k] - total.dw[k] * part.dw[j]);
      });
      BRINK_UNROLL
      for (int j = 0; j < noises; ++j) total.dw[j] = total.dw[j] + part.dw[j];
    }
  }

 private:
  static BRINK_INLINE u64 fine_index(const Plan& plan, int step) {
    return static_cast<u64>(step) * (Model::coupled ? plan.substeps : 1);
  }

  template <int blocks, class Normals>
  static BRINK_INLINE void draw(Source& source, Normals& normals) {
    BRINK_UNROLL
    for (int block = 0; block < blocks; ++block) {
      Real four[4];
      source.draw(four);
      normals[4 * block] = four[0], normals[4 * block + 1] = four[1], normals[4 * block + 2] = four[2],
                  normals[4 * block + 3] = four[3];
    }
  }

  // Puts the next step's normals at the front. Moving them keeps the array in a GPU's registers.
  BRINK_INLINE void next_normals() {
    if (period == 1 || steps_left_ == 0) {
      draw<period * noises / 4>(wiener_, normals_);
      steps_left_ = period;
    } else {
      BRINK_UNROLL
      for (int i = 0; i < (period - 1) * noises; ++i) normals_[i] = normals_[i + noises];
    }
    --steps_left_;
  }

  BRINK_INLINE void next_fine(Increments<Model, Real>& increments, Scalar root) {
    next_normals();
    BRINK_UNROLL
    for (int j = 0; j < noises; ++j) increments.dw[j] = normals_[j] * Real(root);
    if constexpr (areas > 0) draw_areas(increments.area, root * root);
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

  Source wiener_;
  Source levy_;
  Array<Real, period* noises> normals_ = {};
  Increments<Model, Real> part_;
  int steps_left_ = 0;
  int substeps_;
  int levy_terms_;
  Scalar levy_tail_;
};

}  // namespace brink::kernel
