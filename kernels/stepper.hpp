#pragma once

#include "kernels/brownian.hpp"
#include "kernels/functions.hpp"
#include "kernels/path.hpp"
#include "kernels/span.hpp"

namespace brink::kernel {

// Takes a path through one span. The model's generated step() is its update and its statistics, fused.
template <class Model, class Real>
class Stepper {
  using Scalar = ScalarOf<Real>;

 public:
  BRINK_INLINE Stepper(const Path<Model, Real>& path, const Span<Scalar>& span,
                       Workspace<Model, Real>& workspace)
      : span_(span),
        clock_{Real(0), Real(0), Real(span.step), Real(Scalar(1) / span.step)},
        stamp_delay_(kept(span.is_first ? infinity<Scalar>() : Scalar(0))),
        workspace_(workspace) {
    slots_.share_memory_with(path.slots);
    BRINK_UNROLL
    for (int i = 0; i < Model::slots; ++i) slots_[i] = i < Model::sums ? Real(0) : path.slots[i];
  }

  BRINK_INLINE void take_step(int n, const Path<Model, Real>& path, const Increments<Model, Real>& increments) {
    clock_.time = Real(Scalar(n) * span_.grid_step);
    clock_.stamp = Real(Scalar(n) * span_.grid_step + stamp_delay_);
    Model::step(path.constants, clock_, increments, slots_, workspace_.scratch, workspace_.shown);
  }

  BRINK_INLINE void finish(Path<Model, Real>& path) {
    if (span_.to % span_steps == 0)
      Model::tidy(path.constants, clock_, clock_, slots_, workspace_.scratch, workspace_.shown);
    BRINK_UNROLL
    for (int i = Model::sums; i < Model::slots; ++i) path.slots[i] = slots_[i];
    BRINK_UNROLL
    for (int a = 0; a < Model::sums; ++a) {
      if (span_.weight > 0) path.integrals[a].add(slots_[a] * Real(span_.step * span_.weight));
    }
  }

 private:
  Array<Real, Model::slots> slots_;  // a copy, which the compiler can keep in registers
  Span<Scalar> span_;
  Clock<Real> clock_;
  Scalar stamp_delay_;
  Workspace<Model, Real>& workspace_;
};

}  // namespace brink::kernel
