#pragma once

#include <optional>
#include <vector>

#include "host/codegen/recipe.hpp"
#include "host/system/problem.hpp"
#include "host/system/starts.hpp"
#include "host/system/stepping.hpp"

namespace brink {

// An absent species has a stand-in for its logarithm, which stays below this.
inline constexpr double logarithms_of_absence = -1e20;

// What to measure on each path. Its results have a column for each average, each output and each watch, in that
// order, and a tally for each column, followed by one for each entry of `covariances`. Last, each of the
// `timed_watches` has one for each cell of time.
struct Measurements {
  std::vector<Differential> averages = {};
  int essential_averages = 0;
  std::vector<std::vector<int>> outputs = {};  // totals of species, at the end
  std::vector<std::vector<int>> watches = {};  // totals of species: when they first touch the threshold
  std::vector<kernel::ColumnPair> covariances = {};

  std::vector<int> timed_watches = {};
  std::vector<double> cell_ends = {};  // ascending
  SpeciesSet always_in_logarithms = {};
  bool is_long_run = false;  // paths start in a regime from the stationary law, and at any time of year
  double pace = 1;           // of the hurried species, during the warm-up; see system/long_run.hpp
  // If given and not empty, the species' values at the start, in place of the model's own.
  std::function<std::vector<double>(const Point&)> start = {};
  // Where a path moves faster than this, its steps are shortened in proportion. Runs at several steps must
  // agree on it, so that the error of the shortened steps shows in their difference. By default, one over the
  // study's step.
  std::function<double(const Point&)> calm_rate = {};
  bool coupled = false;
  bool records_frames = false;
  bool is_bare =
      false;  // as one would step by hand, with no care for rounding or failure: the benchmarks' baseline
};

// A system and its measurements, ready to run at any point of the problem, which must outlive it.
class Experiment {
 public:
  Experiment(const Problem& problem, const Equations& equations, const Measurements& measurements);

  const Recipe& recipe() const { return recipe_; }

  // Appends the numbers that a kernel needs for this point; see kernel::RowLayout.
  void append_row(const Point& point, const kernel::Plan& plan, std::vector<double>& rows) const;

 private:
  void check_waits(const PointValues& values, const kernel::Plan& plan) const;
  void append_start(const Point& point, const PointValues& values, std::vector<double>& rows) const;
  void append_jump_table(const Generator& generator, double step, std::vector<double>& rows) const;

  const Problem& problem_;
  Measurements measurements_;
  Recipe recipe_;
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
