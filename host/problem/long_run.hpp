#pragma once

#include "host/problem/problem.hpp"

namespace brink {

// A formula whose long-run average is wanted, with only the species and Brownian motions that it depends on.
struct LongRun {
  Equations equations;  // its populations are the residents
  SpeciesSet invaders;  // held rare: they may grow or shrink for ever, and only their proportions count
  Expr value;
  Expr variance;                   // of the invaders' logarithm, per unit of time
  Jumps jumps = {};                // what events add to the average, beside the value
  bool residents_persist = false;  // as their own invasion rates have shown
  std::vector<int> origins = {};   // once pruned: each species' index in the problem

  // Whether paths may all be in one phase of a cycle, which a sharp end of the window would then cut unevenly.
  bool needs_taper() const { return value->uses(Op::time) || equations.can_cycle_in_phase(); }
};

// `whole` still has every species of the problem.
LongRun pruned(const LongRun& whole);

// These species, and all that move them.
SpeciesSet species_behind(const Equations& equations, SpeciesSet species);

// Slow species that no fast one moves can run on a faster clock without any change to their stationary law. So
// they settle in a warm-up of few steps, and then go on at their true pace. This multiplies their time by the
// parameter in pace_slot.
Equations hurried(Equations equations, const SpeciesSet& slow);

// What a kernel reads for that parameter: `pace` before the time in warm_up_slot, and 1 after it.
Expr pace_in_time(Graph& graph, double pace);

// The terms that are the same on every path at every time, and the others. Only those need a kernel, where the
// fixed ones would round them away.
Expr fixed_part_of(const Problem& problem, Expr value);
Expr varying_part_of(const Problem& problem, Expr value);

}  // namespace brink
