#pragma once

#include "kernels/simd/math.hpp"
// The number type's functions come first.
#include "kernels/delay_lines.hpp"

namespace brink::kernel {

// What the delay lines give to a span in the factored form, and take from it. A delay of a span or more reads
// only what came before the span, so all of that is read first, and all is written last.
template <class Model, class Factored, class Real>
class SpanOfLags {
  using Mask = typename Real::Mask;

 public:
  // For a path that has begun the span's first step. Returns the lanes that can take the span so.
  BRINK_INLINE Mask read(const DelayLines<Model, Real>& lines, int from, int count, Path<Model, Real>& path) {
    Mask suits = Real(0) < Real(1);
    Factored::for_each_line(
        [&](int line, FactoredLine) { suits = suits & (Real(count) <= lines.whole_steps(line, path)); });
    if (!any(suits)) return suits;
    Factored::for_each_line([&](int line, FactoredLine slots) {
      const Real offset = path.slots[slots.lag];
      const Real remainder = path.slots[slots.lag + 1];
      Real largest(0);
      lines.read_steps(line, from, count, path,
                       [&](int k, const Real& then_offset, const Real& then_remainder) {
                         const Real change = (then_offset - offset) + (then_remainder - remainder);
                         largest = max_magnitude(largest, change);
                         growths_[k][line] = exp(change);
                       });
      suits = suits & (largest <= Real(most_folds_in_a_span));
      first_remainders_[line] = path.slots[slots.source + 1];
    });
    return suits;
  }

  template <class Slots>
  BRINK_INLINE void begin_step(int k, Slots& slots) {
    Factored::for_each_line([&](int line, FactoredLine own) {
      slots[own.growth_of_lag] = growths_[k][line];
      changes_[k][line] = slots[own.change_of_source];
    });
  }

  BRINK_INLINE void write(const DelayLines<Model, Real>& lines, int from, int count,
                          const Path<Model, Real>& path, const Mask& has_moved) const {
    const bool all_moved = all(has_moved);
    Factored::for_each_line([&](int line, FactoredLine slots) {
      const Real offset = path.slots[slots.source];
      const Real first_remainder = first_remainders_[line];
      for (int k = 0; k < count; ++k) {
        const Real remainder = first_remainder + changes_[k][line];
        Real& to_offset = lines.at(from + k, 2 * line);
        Real& to_remainder = lines.at(from + k, 2 * line + 1);
        to_offset = all_moved ? offset : select(has_moved, offset, to_offset);
        to_remainder = all_moved ? remainder : select(has_moved, remainder, to_remainder);
      }
    });
  }

 private:
  Real growths_[span_steps][at_least_one(Model::lines)];
  Real changes_[span_steps][at_least_one(Model::lines)];
  Real first_remainders_[at_least_one(Model::lines)];
};

}  // namespace brink::kernel
