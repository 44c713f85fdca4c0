#pragma once

#include "kernels/functions.hpp"
#include "kernels/increments.hpp"
#include "kernels/path.hpp"
#include "kernels/span.hpp"

namespace brink::kernel {

// The model's generated step() is its update and its statistics, fused. The length and its root are those of
// `measure`, so that a loop over pieces of one length can say so.
template <class Model, class Real, class Slots>
BRINK_INLINE void take(const Piece<Model, Real>& piece, const Piece<Model, Real>& measure,
                       const Span<ScalarOf<Real>>& span, const Path<Model, Real>& path, Slots& slots,
                       Workspace<Model, Real>& workspace) {
  const Real delay = select(Real(0) < measure.length, Real(span.stamp_delay), Real(infinity<ScalarOf<Real>>()));
  const Clock<Real> clock{piece.time, piece.time + delay, measure.length, measure.root};
  Model::step(path.constants, clock, piece.noise, slots, workspace.scratch, workspace.shown);
}

// The same for a whole step that is not the path's first.
template <class Model, class Real>
BRINK_INLINE void take_plain_step(const Piece<Model, Real>& piece, Path<Model, Real>& path,
                                  Workspace<Model, Real>& workspace) {
  const Clock<Real> clock{piece.time, piece.time, piece.length, piece.root};
  Model::step(path.constants, clock, piece.noise, path.slots, workspace.scratch, workspace.shown);
}

template <class Model, class Real>
BRINK_INLINE void tidy_after(const Span<ScalarOf<Real>>& span, Path<Model, Real>& path,
                             Workspace<Model, Real>& workspace) {
  const Clock<Real> clock{Real(0), Real(0), Real(0), Real(0)};
  if (span.to % span_steps == 0)
    Model::tidy(path.constants, clock, clock, path.slots, workspace.scratch, workspace.shown);
}

template <class Model, class Real>
BRINK_INLINE void end_span(Path<Model, Real>& path, const Span<ScalarOf<Real>>& span,
                           Workspace<Model, Real>& workspace) {
  tidy_after(span, path, workspace);
  if (span.weight > 0) {
    BRINK_UNROLL
    for (int a = 0; a < Model::sums; ++a) path.integrals[a].add(path.slots[a] * Real(span.weight));
  }
  BRINK_UNROLL
  for (int a = 0; a < Model::sums; ++a) path.slots[a] = Real(0);
}

}  // namespace brink::kernel
