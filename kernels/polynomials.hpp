#pragma once

#include "kernels/portable.hpp"

// Near-minimax polynomials on reduced ranges. tests/kernels measures each function that uses them.

namespace brink::kernel {

inline constexpr double ln2 = 0.6931471805599453;
inline constexpr double log2e = 1.4426950408889634;
inline constexpr double pi = 3.141592653589793;

// c0 + c1 x + c2 x^2 + ...
template <class Real, class... Higher>
BRINK_INLINE Real horner(const Real& x, double c0, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return Real(c0);
  } else {
    return multiply_add(horner(x, higher...), x, Real(c0));
  }
}

// 2^f for f in [0, 1], exact at 0.
template <class Real>
BRINK_INLINE Real exp2_of_fraction(const Real& f) {
  if constexpr (is_single<Real>) {
    return horner(f, 1.0, 0.693151312, 0.24016445, 0.0557999131, 0.0090170303, 0.00186713008);
  } else {
    return horner(f, 1.0, 0.6931471805599453, 0.24022650695909673, 0.05550410866498067, 0.009618129105151757,
                  0.001333355834393728, 0.00015403521219107733, 1.5252998899728418e-05, 1.3210583477765189e-06,
                  1.0236023803275179e-07, 6.634445866251414e-09, 6.123092916826387e-10);
  }
}

// (e^x - 1) / x for |x| <= 1/4, by its Taylor series.
template <class Real>
BRINK_INLINE Real expm1_ratio_near_zero(const Real& x) {
  if constexpr (is_single<Real>) {
    return horner(x, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720);
  } else {
    return horner(x, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320,
                  1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600);
  }
}

// log(1 + f) + addend, for 1 + f in [sqrt(1/2), sqrt(2)].
template <class Real>
BRINK_INLINE Real log_near_one_plus(const Real& f, const Real& addend) {
  if constexpr (is_single<Real>) {
    const Real ratio = horner(f, 1.0, -0.500003234, 0.333347149, -0.249712285, 0.199068831, -0.172432246,
                              0.161805013, -0.10082379);
    return multiply_add(f, ratio, addend);
  } else {
    const Real s = f / (Real(2) + f);  // log(1 + f) = 2 atanh(s)
    const Real ratio = horner(s * s, 2.0, 0.666666666666667, 0.3999999999989924, 0.2857142862609589,
                              0.2222221111514416, 0.18182890556695602, 0.1533167403016786, 0.1461703754879165);
    return multiply_add(s, ratio, addend);
  }
}

// sin(pi v) and cos(pi v) for v in [-1, 1], from those of half the angle, so that no quadrant is needed.
template <class Real>
BRINK_INLINE void sincos_of_half_turns(const Real& v, Real& sine, Real& cosine) {
  const Real z = v * v;
  Real s;
  Real twice_c;
  if constexpr (is_single<Real>) {
    s = v * horner(z, 1.57079632, -0.645963761, 0.0796899269, -0.0046741575, 0.000151678532);
    twice_c = horner(z, 2.0, -2.46739776, 0.507306418, -0.0416279334, 0.001719380114);
  } else {
    s = v * horner(z, 1.5707963267948966, -0.6459640975062462, 0.07969262624616565, -0.004681754135304255,
                   0.0001604411847130916, -3.5988430204672576e-06, 5.6921364280986254e-08,
                   -6.684416831856085e-10, 5.87297574479995e-12);
    twice_c =
        horner(z, 2.0, -2.4674011002723394, 0.507339015802092, -0.04172696152662126, 0.001838520549001232,
               -5.0404082081787874e-05, 9.421692639061846e-07, -1.2766462851961164e-08, 1.2714842110372768e-10);
  }
  sine = s * twice_c;
  cosine = multiply_add(s * Real(-2), s, Real(1));
}

}  // namespace brink::kernel
