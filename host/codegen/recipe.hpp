#pragma once

#include <algorithm>

#include <vector>

#include "host/formula/program.hpp"
#include "host/system/stepping.hpp"
#include "kernels/launch.hpp"
#include "kernels/tally.hpp"

namespace brink {

// Everything that a back end needs to know of a model: one program for its formulas, and what to do with their
// values. It holds no name that a user typed, and no parameter value. An `int` that names a formula is the
// index of its value in `program`.
struct Recipe {
  // coefficient * factor
  struct Term {
    enum class Factor : int { dt, dw, dw_squared_less_dt, dw_product, area };

    Factor factor;
    int coefficient;
    int j = 0;  // a Brownian motion, or for an area its pair
    int k = 0;
  };

  // large + small, which is a logarithm unless said otherwise
  struct TwoParts {
    int large;
    int small;
    bool is_logarithm = true;
  };

  struct Move {
    enum class Limit : int { nothing, drift, whole_step };  // what is held to the bound on a leap

    StepKind kind;
    int drift;
    std::vector<Term> noise = {};
    Limit limit = Limit::nothing;
    int limited_drift = -1;
    int outflow = -1;
    std::vector<TwoParts> inflows = {};
    int inverse_size = -1;
  };

  // The time average of value dt + noise.
  struct Average {
    int value;
    std::vector<Term> noise = {};
  };

  // The threshold is touched when level <= barrier.
  struct Watch {
    int level;
    int barrier;
    int arrival = -1;  // if the species may start empty: the level past which its watch begins
  };

  Program program = {};
  std::vector<Move> moves = {};  // one for each species
  std::vector<Average> averages = {};
  int essential_averages = 0;  // a path fails if one of this many, from the first, is not finite
  std::vector<TwoParts> outputs = {};
  std::vector<Watch> watches = {};
  std::vector<kernel::ColumnPair> tallies = {};

  int noises = 0;
  std::vector<kernel::ColumnPair> areas = {};  // pairs of Brownian motions
  int regimes = 1;
  int constants = 0;
  std::vector<int> switching_constants = {};  // those that differ between regimes
  bool single_precision = true;
  bool coupled = false;  // plans may have substeps
  bool records_frames = false;

  bool has_phase() const {
    return std::any_of(program.code.begin(), program.code.end(),
                       [](const Instruction& step) { return step.code == Instruction::Code::phase; });
  }
  int column_count() const { return static_cast<int>(averages.size() + outputs.size() + watches.size()); }
  // How far rounding may take a back end from the reference, relative to a value or in its logarithm.
  double tolerance() const { return single_precision ? 2e-3 : 1e-8; }
  kernel::RowLayout layout() const {
    return {static_cast<int>(moves.size()), static_cast<int>(watches.size()), constants, regimes};
  }
};

}  // namespace brink
