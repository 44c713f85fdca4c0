#pragma once

#include "kernels/array.hpp"

namespace brink::kernel {

// What the Brownian motions do over some time. area[p] is (I_jk - I_kj) / 2 for the model's pair p = (j, k),
// where I_jk is the integral of W_j against dW_k.
template <class Model, class Real>
struct Increments {
  static constexpr int arena_bytes = Array<Real, Model::noises + Model::areas>::arena_bytes;
  static constexpr int blocks_for_a_cut = (Model::noises + 2 * Model::areas + 3) / 4;

  Array<Real, Model::noises> dw;
  Array<Real, Model::areas> area;

  BRINK_INLINE void place_in(Arena& arena) { place_all(arena, dw, area); }

  // Sets each number to a function of the other's.
  template <class Function>
  BRINK_INLINE void set(const Increments& other, Function function) {
    BRINK_UNROLL
    for (int j = 0; j < Model::noises; ++j) dw[j] = function(other.dw[j]);
    BRINK_UNROLL
    for (int p = 0; p < Model::areas; ++p) area[p] = function(other.area[p]);
  }

  BRINK_INLINE void set(const Increments& other) {
    set(other, [](const Real& value) { return value; });
  }

  // Chen's relation joins the areas.
  BRINK_INLINE void append(const Increments& later) {
    Model::for_each_area([&](int p, int j, int k) {
      area[p] = area[p] + later.area[p] + Real(0.5) * (dw[j] * later.dw[k] - dw[k] * later.dw[j]);
    });
    BRINK_UNROLL
    for (int j = 0; j < Model::noises; ++j) dw[j] = dw[j] + later.dw[j];
  }

  // Moves the first `share` of an interval of this length into `first`, by the Brownian bridge, so that the two
  // parts still add up. Their areas are fresh normals of the right variance. draw(b, z) gives block b of
  // normals.
  template <class Draw>
  BRINK_INLINE void cut(const Real& share, const Real& length, Increments& first, Draw draw) {
    const Real other_share = Real(1) - share;
    const Real spread = sqrt(share * other_share * length);
    BRINK_UNROLL
    for (int block = 0; block < blocks_for_a_cut; ++block) {
      Real normals[4];
      draw(block, normals);
      const auto use = [&](int j, const Real& normal) {
        const int p = (j - Model::noises) / 2;
        if (j < Model::noises) {
          first.dw[j] = share * dw[j] + spread * normal;
          dw[j] = dw[j] - first.dw[j];
        } else if (p < Model::areas) {
          const Real whole = select(spread > Real(0), Real(0.5) * length * normal, area[p]);
          if ((j - Model::noises) % 2 == 0) {
            first.area[p] = share * whole;
          } else {
            area[p] = other_share * whole;
          }
        }
      };
      use(4 * block, normals[0]);
      use(4 * block + 1, normals[1]);
      use(4 * block + 2, normals[2]);
      use(4 * block + 3, normals[3]);
    }
  }
};

// A step of the grid, or a part of one. Each lane has its own.
template <class Model, class Real>
struct Piece {
  Increments<Model, Real> noise;
  Real time;
  Real length;
  Real root;
  Real step;  // of the grid, counted from the start of the span
  Real regime;

  BRINK_INLINE void set(const Piece& other) {
    noise.set(other.noise);
    time = other.time;
    length = other.length;
    root = other.root;
    step = other.step;
    regime = other.regime;
  }
};

}  // namespace brink::kernel
