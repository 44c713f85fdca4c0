#pragma once

#include <optional>
#include <vector>

#include "host/formula/program.hpp"
#include "host/formula/ranges.hpp"

namespace brink {

bool is_linear_in_time(Expr e);

// What happens in time whatever the state: the edges of windows, corners, bumps and waves. No Jacobian sees
// them, and runs at several steps can all step over them, so they are read from the formulas.
class TimeFeatures {
 public:
  TimeFeatures(Graph& graph, const std::vector<Expr>& formulas, Ranges ranges);

  // Whether a formula jumps or has a corner at some fixed time.
  bool has_edges() const { return !gaps_.empty(); }
  // Whether it has anything but polynomials and plain waves.
  bool has_more_than_waves() const { return has_edges() || !bump_rate_.is(0); }
  // Whether whole steps of this length would follow it everywhere.
  bool are_resolved_by(double step) const;

  // The longest piece from time t that passes no edge, and is short beside the window or bump that it is in. It
  // reads the step and the strain's limit from their slots, and but for an edge it shrinks with that limit.
  Expr reach() const;

  struct Stretch {
    double middle;
    double length;
  };
  // The pieces from 0 to `end`, none longer than `longest`; nothing if there would be too many.
  std::optional<std::vector<Stretch>> stretches(std::vector<double> slots, double end, double longest) const;

 private:
  void add_call(Expr call);
  void add_power(Expr power, Ranges& ranges);
  void add_gap(Expr gap);
  void add_bump(Expr argument, Expr scale);
  Expr slope_of(Expr e) const;

  Graph& graph_;
  std::vector<Expr> gaps_;  // each has an edge where it passes zero
  Expr bump_rate_;
  Expr wave_rate_;
  double fastest_rate_;  // of both, at any time and point
  Evaluator evaluate_reach_;
};

}  // namespace brink
