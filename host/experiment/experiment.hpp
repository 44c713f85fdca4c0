#pragma once

#include <optional>
#include <vector>

#include "host/codegen/recipe.hpp"
#include "host/lowering/measurements.hpp"
#include "host/problem/problem.hpp"
#include "host/problem/starts.hpp"
#include "host/structure/stepping.hpp"
#include "host/support/hash.hpp"

namespace brink {

// What may differ between runs of one experiment at one point.
struct PathSetup {
  std::vector<double> start = {};  // the species' values; none for the model's own
  // Where a path moves faster than this, its steps are shortened in proportion. Runs at several steps must
  // agree on it, so that the error of the shortened steps shows in their difference. 0 stands for one over the
  // study's step.
  double calm_rate = 0;
  std::vector<int> unset_roles = {};  // the slots of those that are 0; see Parameters::Role
};

// A system and its measurements, ready to run at any point of the problem, which must outlive it.
class Experiment {
 public:
  Experiment(const Problem& problem, const Equations& equations, const Measurements& measurements);

  const Recipe& recipe() const { return recipe_; }
  // Equal for experiments that can run the same kernel.
  const Digest& digest() const { return digest_; }

  // Appends the numbers that a kernel needs for this point; see kernel::RowLayout.
  void append_row(const Point& point, const kernel::Plan& plan, std::vector<double>& rows,
                  const PathSetup& setup = {}) const;

 private:
  void check_waits(const PointValues& values, const kernel::Plan& plan) const;
  void append_start(std::vector<double> species, const PointValues& values, std::vector<double>& rows) const;
  void append_jump_table(const Generator& generator, double step, std::vector<double>& rows) const;

  const Problem& problem_;
  bool starts_stationary_;  // in its regime, whatever the model says
  Recipe recipe_;
  Digest digest_;
  Evaluator constants_;
  Evaluator initial_;
  Evaluator waits_;  // from one impulse to the next
  std::optional<Arrivals> arrivals_;
};

// Makes the averages cover the steps from `burn_steps` on.
void set_window(kernel::Plan& plan, int burn_steps, bool tapers);

// The time grid for a span of time, with steps of `time.step` made of `substeps` increments.
kernel::Plan plan_for(const TimeSpan& time, std::uint64_t seed, const Recipe& recipe, int substeps = 1);

}  // namespace brink
