#pragma once

#include <cmath>
#include <functional>

// Known answers that owe nothing to simulation.

namespace brink::test {

// The mean of f under a density known up to a factor, by the midpoint rule.
inline double mean_under(const std::function<double(double)>& density, const std::function<double(double)>& f,
                         double from, double to) {
  constexpr int cells = 200000;
  double mass = 0;
  double total = 0;
  for (int i = 0; i < cells; ++i) {
    const double x = from + (to - from) * (i + 0.5) / cells;
    mass += density(x);
    total += density(x) * f(x);
  }
  return total / mass;
}

// The predator's invasion rate in holling2 without its own noise: E[k alpha x / (1 + beta x)] - e under the
// prey's Gamma law, integrated over log x.
inline double holling2_gain(double sigma1) {
  if (sigma1 == 0) return 0.4;
  const double shape = 2 / (sigma1 * sigma1) - 1;
  const double rate = 1 / (sigma1 * sigma1);
  return mean_under([&](double u) { return std::exp(shape * u - rate * (std::exp(u) - 1)); },
                    [](double u) { return 0.8 * std::exp(u) / (1 + 0.5 * std::exp(u)) - 0.4; }, -60, 6);
}

// E[x^2] for dx = x (a - x) dt, where a jumps between 2 and 1/2 at the rate q. The two flows f_i carry equal
// and opposite probability, so the density is (1/|f_1| + 1/|f_2|) exp(-q times the integral of 1/f_1 + 1/f_2).
inline double switched_mean_square(double q) {
  return mean_under(
      [&](double x) {
        return (1 / (x * (2 - x)) + 1 / (x * (x - 0.5))) * std::pow((2 - x) / x, q / 2) *
               std::pow((x - 0.5) / x, 2 * q);
      },
      [](double x) { return x * x; }, 0.5, 2);
}

}  // namespace brink::test
