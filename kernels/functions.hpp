#pragma once

#include "kernels/polynomials.hpp"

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

template <class Real>
BRINK_INLINE Real log1p_near_zero(const Real& u) {
  return log_near_one_plus(u, Real(0));
}

// One copy serves every species, which keeps a model quick to compile.
template <class Real>
BRINK_RARELY Real log_of_growth(Real u, Real v) {
  return log(exp(max(u, Real(-80))) + expm1(u) / u * v);
}

}  // namespace brink::kernel
