#pragma once

#include <cstdint>
#include <string_view>

namespace brink {

// The functions that an expression can call. kernels/ has one of the same name for each number type.
enum class Function : std::uint8_t {
  exp,
  expm1,
  log,
  log1p,
  sin,
  cos,
  tan,
  sinh,
  cosh,
  tanh,
  asin,
  acos,
  atan,
  abs,
  sign,
  floor,
  min,
  max,
  exp_sum,         // exp(large + small), without rounding the sum first
  away_from_zero,  // the argument, or 1e-30 in place of a smaller one, so that f(u)/u has its limit
  finite_or_zero,
  max_magnitude,          // max(u, |v|)
  expm1_ratio_near_zero,  // (e^u - 1) / u; this and the next hold for |u| <= 1/4
  log1p_near_zero,
  log_of_positive,  // of a normal number, to a few parts in 10^7 of its size or of 1
  log_of_growth     // log(e^u + v (e^u - 1) / u)
};

struct FunctionTraits {
  std::string_view name;
  int arity;
  double (*evaluate)(double, double);
  bool increasing;         // in every argument
  bool like_its_argument;  // f(u)/u tends to 1 as u tends to 0
};

const FunctionTraits& traits(Function function);

}  // namespace brink
