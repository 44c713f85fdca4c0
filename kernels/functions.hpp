#pragma once

#include "kernels/portable.hpp"

// Functions that generated formulas call, for any number type. Include the type's own functions first.

namespace brink::kernel {

template <class Real>
BRINK_INLINE Real sign(const Real& u) {
  return select(u > Real(0), Real(1), select(u < Real(0), Real(-1), u));
}

template <class Real>
BRINK_INLINE Real away_from_zero(const Real& u) {
  return select(abs(u) < Real(1e-30), Real(1e-30), u);
}

template <class Real>
BRINK_INLINE Real finite_or_zero(const Real& u) {
  return select(abs(u) < Real(infinity<ScalarOf<Real>>()), u, Real(0));
}

}  // namespace brink::kernel
