#pragma once

#include <map>

#include "host/system/problem.hpp"

namespace brink {

// How a system's formulas depend on time. The period of an impulse counts as a season.
class Seasons {
 public:
  // `formulas` are of the problem's equations, or derived from them.
  Seasons(const Problem& problem, const std::vector<Expr>& formulas);
  explicit Seasons(const Problem& problem) : Seasons(problem, problem.equations.all_expressions()) {}

  // Whether a formula jumps at fixed times, as in a closed season.
  bool jump() const { return jump_; }
  // The longest period, or 0 if there is none, or if the formulas also have a trend.
  double period_at(const Point& point) const;
  // The shortest and the longest period, trend or no trend; 0 if there is none.
  Range waves_at(const Point& point) const;

  // The time that a step reads. Two biases that no sample would show become sampling error, through one uniform
  // number for each path:
  //   - a grid rounds the time of a jump, so each step reads a place of its own within its length;
  //   - a window cuts a period short, so for a long-run average each path starts at a time of year of its own.
  Expr time_of_step(bool is_long_run) const;

  // The time of year at which such a path starts.
  Expr head_start() const;

 private:
  void survey(Expr e, bool is_within_wave, std::map<Expr, bool>& seen);
  bool repeats(const std::vector<Expr>& formulas) const;

  const Parameters& parameters_;
  Graph& graph_;
  bool jump_ = false;
  bool has_time_outside_waves_ = false;
  Expr period_;
  Expr frequency_;  // the highest
  Evaluator evaluate_waves_;
};

}  // namespace brink
