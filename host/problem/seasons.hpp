#pragma once

#include <map>

#include "host/problem/problem.hpp"
#include "host/structure/time_features.hpp"

namespace brink {

// How a system's formulas depend on time. The period of an impulse counts as a season.
class Seasons {
 public:
  // `formulas` are of the problem's equations, or derived from them.
  Seasons(const Problem& problem, const std::vector<Expr>& formulas);
  explicit Seasons(const Problem& problem) : Seasons(problem, problem.equations.all_expressions()) {}

  const TimeFeatures& features() const { return features_; }
  // Whether steps must be cut to follow the formulas in time. That takes double precision, since a float would
  // round the time of an edge in the same way every year.
  bool need_cuts(const StudyData& study, bool chooses_its_step) const;
  // The longest period, or 0 if there is none, or if the formulas also have a trend.
  double period_at(const Point& point) const;
  // The shortest and the longest period, trend or no trend; 0 if there is none.
  Range waves_at(const Point& point) const;

  // A window that cuts a period short would bias every path alike. So for a long-run average each path starts
  // at a time of year of its own, which turns that bias into sampling error.
  Expr head_start() const;

 private:
  void survey(Expr e, bool is_within_wave, std::map<Expr, bool>& seen);
  bool repeats(const std::vector<Expr>& formulas) const;

  const Parameters& parameters_;
  Graph& graph_;
  TimeFeatures features_;
  bool has_time_outside_waves_ = false;
  Expr period_;
  Expr frequency_;  // the highest
  Evaluator evaluate_waves_;
};

}  // namespace brink
