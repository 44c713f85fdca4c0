#include "host/formula/functions.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace brink {

const FunctionTraits& traits(Function function) {
  static constexpr std::array<FunctionTraits, 26> table = {{
      {"exp", 1, [](double u, double) { return std::exp(u); }, true, false},
      {"expm1", 1, [](double u, double) { return std::expm1(u); }, true, true},
      {"log", 1, [](double u, double) { return std::log(u); }, true, false},
      {"log1p", 1, [](double u, double) { return std::log1p(u); }, true, true},
      {"sin", 1, [](double u, double) { return std::sin(u); }, false, true},
      {"cos", 1, [](double u, double) { return std::cos(u); }, false, false},
      {"tan", 1, [](double u, double) { return std::tan(u); }, false, true},
      {"sinh", 1, [](double u, double) { return std::sinh(u); }, true, true},
      {"cosh", 1, [](double u, double) { return std::cosh(u); }, false, false},
      {"tanh", 1, [](double u, double) { return std::tanh(u); }, true, true},
      {"asin", 1, [](double u, double) { return std::asin(u); }, true, true},
      {"acos", 1, [](double u, double) { return std::acos(u); }, false, false},
      {"atan", 1, [](double u, double) { return std::atan(u); }, true, true},
      {"abs", 1, [](double u, double) { return std::abs(u); }, false, false},
      {"sign", 1, [](double u, double) { return u == 0 ? 0 : std::copysign(1.0, u); }, true, false},
      {"floor", 1, [](double u, double) { return std::floor(u); }, true, false},
      {"min", 2, [](double u, double v) { return u < v ? u : v; }, true, false},
      {"max", 2, [](double u, double v) { return u > v ? u : v; }, true, false},
      {"exp_sum", 2, [](double u, double v) { return std::exp(u + v); }, true, false},
      {"away_from_zero", 1, [](double u, double) { return std::abs(u) < 1e-30 ? 1e-30 : u; }, true, false},
      {"finite_or_zero", 1, [](double u, double) { return std::isfinite(u) ? u : 0; }, false, false},
      {"max_magnitude", 2, [](double u, double v) { return std::max(u, std::abs(v)); }, false, false},
      {"expm1_ratio_near_zero", 1, [](double u, double) { return u == 0 ? 1 : std::expm1(u) / u; }, true,
       false},
      {"log1p_near_zero", 1, [](double u, double) { return std::log1p(u); }, true, true},
      {"log_of_positive", 1, [](double u, double) { return std::log(u); }, true, false},
      {"log_of_growth", 2,
       [](double u, double v) { return std::log(std::exp(std::max(u, -80.0)) + std::expm1(u) / u * v); }, false,
       false},
  }};
  return table.at(static_cast<std::size_t>(function));
}

}  // namespace brink
