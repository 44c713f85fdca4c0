#pragma once

#include <vector>

#include "host/formula/program.hpp"
#include "kernels/launch.hpp"
#include "kernels/tally.hpp"

namespace brink {

// A program, and where its values go. All are worked out before any is stored.
struct Routine {
  struct Store {
    int target;
    int value;
  };

  Program program = {};
  std::vector<Store> stores = {};

  void run(const Program::Inputs& inputs, std::span<double> targets) const {
    thread_local std::vector<double> values;
    program.run(inputs, values);
    for (const Store& store : stores) targets[store.target] = values[store.value];
  }
};

// With only the instructions that these stores need.
Routine routine_from(const Program& program, const std::vector<Routine::Store>& stores);

// A quicker way through a whole span, which gives what `step` gives, up to rounding, on the paths for which
// `leave` says so. Its slots follow the path's own, and start at zero. See factored.hpp.
struct Factored {
  int slots = 0;  // with the path's own; none if there is no such way
  Routine enter = {};
  // Each changes slots of its own in every piece, from the random inputs, the clock and constants that depend
  // on one set of axes. `step` and `leave` read those as inputs, so points that agree on these axes can share
  // them.
  std::vector<Routine> shared = {};
  Routine step = {};
  Routine leave = {};  // the last slot becomes 1 if the result holds

  // An event is a piece of length zero, with further increments after the model's own. `announce` gives them
  // from what `fire` reads. Points that agree on these constants have the same events.
  Routine announce = {};
  std::vector<int> timing_constants = {};

  std::vector<kernel::FactoredLine> lines = {};
};

// What a model with jumps, impulses or delays has beside its step; see kernels/events.hpp.
struct EventRoutines {
  bool any = false;

  int wait_slot = -1;   // the time until the next event; -1 if the model has none
  int which_slot = -1;  // says which event that is, or 0 for none
  int clock_slots = 0;  // from wait_slot on, which do nothing but time the events
  // If there are jumps. Setting it to -1 makes an event that only draws the next one's time.
  int hazard_slot = -1;
  int uniforms = 0;  // that `fire` reads, as its increments

  int lines = 0;  // see kernels/delay_lines.hpp
  int first_line_slot = -1;
  int reach_slot = -1;  // starts as the steps of history that the lines need

  Routine open = {};        // once, when a path has its uniform numbers
  Routine past = {};        // what goes into the lines, at a time before the start
  Routine begin_step = {};  // the same now, and what comes out of them
  Routine look = {};        // the wait
  Routine strain = {};      // Recipe::strain(), kept for the reference
  Routine fire = {};        // the event
};

// Everything that a back end needs to know of a model: a path's slots, its random inputs, and the routines that
// change them. It holds no scheme, no name that a user typed, and no parameter value.
struct Recipe {
  // The first `sums` slots are running integrals. After each span they are weighted, moved into doubles and
  // cleared.
  int slots = 0;
  int sums = 0;
  int essential_sums = 0;  // a path fails if one of this many, from the first, is not finite

  struct TwoNoises {
    int a;
    int b;
  };
  int noises = 0;                     // Brownian increments in each step
  std::vector<TwoNoises> areas = {};  // pairs of them whose Levy areas are drawn too
  bool has_true_areas = false;        // or else stand-ins with their covariance

  // Slots that back ends know of, or -1.
  struct Roles {
    int phase = -1;  // these two start as uniform numbers of the path's own
    int luck = -1;
    int strain = -1;  // see kernels/strain.hpp
    int strain_limit = -1;
  };
  Roles roles = {};
  struct SpeciesSlots {
    int offset;
    int remainder;
  };
  std::vector<SpeciesSlots> species = {};
  int regimes = 1;
  int constants = 0;  // what the routines below read as their parameters, in each regime

  // On the host, in double precision: slots from the problem's parameters and the species' starts.
  Routine start = {};
  // Slots from slots, constants, random inputs and the clock.
  Routine step = {};
  Factored factored = {};
  EventRoutines events = {};
  // After every kernel::span_steps steps, and after each switch of regime.
  Routine tidy = {};
  std::vector<int> switching_constants = {};  // read again
  std::vector<int> swept_constants = {};      // the others are the same at all points

  // What a path shows; see kernel::Shown.
  Routine report = {};
  std::vector<int> output_is_logarithm = {};
  int watches = 0;

  std::vector<kernel::ColumnPair> tallies = {};
  bool single_precision = true;
  bool coupled = false;  // plans may have substeps
  bool records_frames = false;

  // The part of the step that raises the strain slot to the rate where the path stands.
  Routine strain() const;
  int outputs() const { return static_cast<int>(output_is_logarithm.size()); }
  int column_count() const { return sums + outputs() + watches; }
  std::size_t operations() const { return step.program.code.size() + 1; }
  // How far rounding may take a back end from the reference, relative to a value or in its logarithm.
  double tolerance() const { return single_precision ? 2e-3 : 1e-8; }
  kernel::RowLayout layout() const { return {slots, constants, regimes}; }
  kernel::Shown shown() const { return {outputs(), watches}; }
};

}  // namespace brink
