#pragma once

#include <span>
#include <vector>

#include "host/backend/reference_noise.hpp"
#include "kernels/chain.hpp"

namespace brink {

// One path, in double precision, with its formulas interpreted. The scheme is written here a second time on
// purpose: the other back ends are checked against it.
class ReferencePath {
 public:
  ReferencePath(const Recipe& recipe, const kernel::Plan& plan, const double* row, std::uint32_t number);

  void take_step();
  int step() const { return step_; }

  // The columns of kernel::Launch.
  std::vector<double> frame() const;
  std::vector<double> results() const;

 private:
  void evaluate();
  void jump_until(int step, float share);
  double sum(const std::vector<Recipe::Term>& terms, const ReferenceIncrements& noise, double h) const;
  double moved(const Recipe::Move& move, double z, double noise, double h);
  double log_after_inflow(const Recipe::Move& move, double z, double h) const;
  bool has_failed() const;

  const Recipe& recipe_;
  kernel::Plan plan_;
  const double* row_;
  std::uint32_t number_;
  int step_;
  double phase_;
  kernel::Chain chain_{};
  int regime_ = 0;
  std::vector<double> state_;   // each species' logarithm, or its value
  std::vector<double> zeros_;   // the remainders, which a double does without
  std::vector<double> values_;  // of the recipe's formulas, now
  std::vector<double> integrals_;
  std::vector<double> touched_at_;
  bool leapt_ = false;
};

}  // namespace brink
