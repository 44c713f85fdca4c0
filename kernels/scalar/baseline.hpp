#pragma once

#include <algorithm>
#include <cmath>
#include <random>

#include "kernels/launch.hpp"

// The loop that one would write by hand, for benchmarks to be measured against: plain Milstein, one path at a
// time, in double precision, with the standard library's random numbers and no statistics but the final value.

namespace brink::kernel {

using std::abs, std::acos, std::asin, std::atan, std::cos, std::cosh, std::exp, std::expm1, std::floor,
    std::log, std::log1p, std::max, std::min, std::pow, std::sin, std::sinh, std::sqrt, std::tan, std::tanh;

inline double reciprocal(double x) { return 1 / x; }

}  // namespace brink::kernel

#include "kernels/functions.hpp"

namespace brink::kernel {

template <class Model>
class Baseline {
  static constexpr RowLayout layout = layout_of<Model>();

 public:
  Baseline(const Plan& plan, const double* row) : plan_(plan), row_(row), random_(plan.seed) {}

  // The first species at the end of the next path.
  double run_path() {
    double slots[Model::slots];
    std::copy_n(row_ + layout.start(), Model::slots, slots);
    struct {
      double dw[at_least_one(Model::noises)];
    } noise{};
    const double root = std::sqrt(plan_.step);
    int regime = Model::regimes;
    double next_jump = 0;  // in steps
    for (int n = 0; n < plan_.steps; ++n) {
      while (Model::regimes > 1 && next_jump <= n) regime = jump(regime, next_jump);
      for (int j = 0; j < Model::noises; ++j) noise.dw[j] = root * normal_(random_);
      Model::step(row_ + layout.constants_of(Model::regimes > 1 ? regime : 0),
                  {n * plan_.step, 0, plan_.step, 0}, noise, slots, slots, slots);
    }
    return slots[0];
  }

 private:
  int jump(int regime, double& next_jump) {
    const double* table = row_ + layout.jump_table();
    const double* chances = table + regime * Model::regimes + 1;
    const double pick = std::uniform_real_distribution<double>()(random_);
    const int next = static_cast<int>(std::upper_bound(chances, chances + Model::regimes - 1, pick) - chances);
    next_jump += table[next * Model::regimes] * std::exponential_distribution<double>()(random_);
    return next;
  }

  Plan plan_;
  const double* row_;
  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
};

}  // namespace brink::kernel
