#pragma once

#include <set>

#include "host/input/study.hpp"
#include "host/structure/stepping.hpp"

namespace brink {

// Where a root in the noise ends, as sqrt(x*(1 - x)) does at 1. A true path may reach it, and a step may
// overshoot.
struct Wall {
  Expr inside;  // not negative where the root exists
  int species;  // the one that is moved back
  Expr slope;   // of `inside`, in that species' own coordinate
  bool is_flat;
  Expr leak;  // on the wall, positive if the equations themselves lead through it
};

// The roots in a system's noise that a path can bring to zero, where their slopes are infinite.
class Roots {
 public:
  Roots(const Equations& equations, const Stepping& stepping, Ranges& ranges, Precision precision);

  const std::vector<Wall>& walls() const { return walls_; }
  bool any() const { return !radicands_.empty(); }
  bool are_in(Expr e) const;
  // With each root that has a wall taken as zero from within rounding of it.
  Expr guarded(Expr e);

 private:
  void add(Expr root, const Equations& equations, const Stepping& stepping, Ranges& ranges);

  double rounding_;
  std::set<Expr> radicands_;
  std::set<Expr> with_walls_;
  std::vector<Wall> walls_;
  std::map<Expr, Expr> guarded_;
};

}  // namespace brink
