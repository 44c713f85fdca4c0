#pragma once

#include "kernels/portable.hpp"

// What the host tells a kernel.

namespace brink::kernel {

// A draw is Philox4x32-10 with the seed as its key and the counter (block, block >> 32, path, stream), which
// is cuRAND's subsequence path + 2^32 stream. These values feed the generator: renumbering changes results.
enum class Purpose : u32 {
  wiener = 0,
  switching = 1,
  levy_area = 2,
  phase = 3,
  cut_at_switch = 4,
  cut_for_strain = 5,
  event = 6,
  cut_at_event = 7
};

// In [0, 1), from the word's upper 24 bits, so that it is the same number in both precisions.
BRINK_INLINE float unit_uniform(u32 word) { return static_cast<float>(word >> 8U) * 0x1p-24F; }

// The same, but never zero.
BRINK_INLINE float open_uniform(u32 word) { return unit_uniform(word | 0x100U); }

// Short sums are flushed into doubles, and slots are tidied, at every multiple of this many steps.
inline constexpr int span_steps = 32;

// The factored form holds only where no logarithm changes by more in a span, so that a float holds the growth.
inline constexpr double most_folds_in_a_span = 16;

// A path fails once it has made this many more cuts than it has earned, at so many for each step; see
// strain.hpp.
inline constexpr int most_cuts = 1 << 17;
inline constexpr int cuts_earned_in_a_step = 256;
// It also fails past this rate, at which the length of a piece would underflow.
inline constexpr double fastest_rate = 1e35;

// An event that is nearer than this to the end of a piece waits for the next, so that rounding cannot decide
// whether a result at that time includes it.
inline constexpr double latest_share_for_an_event = 0.9999;

// The number that a path's events go on from, at the plan's rejoin_step.
inline constexpr u64 events_at_rejoining = 1ULL << 40U;

// The slots of one delay line, from its first; see delay_lines.hpp.
enum LineSlot : int {
  line_value,
  line_remainder,
  line_steps_back,
  line_whole_steps,
  line_part_step,
  line_rotation,
  slots_of_a_line
};

// The time grid and the noise, shared by all paths of a run. Step n goes from time n * step.
struct Plan {
  u64 seed;
  u32 replicate;    // searches take a fresh one for each round
  int first_step;   // paths start here, on the noise that they would have had anyway
  int warm_steps;   // slow species are hurried before this step
  int rejoin_step;  // jumps start afresh here, so that a path that starts here has the same ones
  int burn_steps;   // averages cover this step and the later ones
  int steps;
  int substeps;      // each step sums this many Brownian increments, which couples runs at several step sizes
  int levy_terms;    // Fourier terms in each Levy area
  double levy_tail;  // the weight of the normal that stands for the remaining terms
  double step;
  double last_step;  // shortened to land on the end
  float last_share;  // last_step / step
  bool tapers;       // averages fade in and out, so that no part of a cycle is cut off sharply
  double window;     // the integral of the weight

  BRINK_INLINE u32 stream(Purpose purpose) const { return static_cast<u32>(purpose) + (replicate << 8U); }
  BRINK_INLINE double end() const { return (steps - 1) * step + last_step; }
  BRINK_INLINE double longest_step() const { return steps > 1 ? step : last_step; }
  BRINK_INLINE double path_steps(long long points, long long paths) const {
    return static_cast<double>(points) * static_cast<double>(paths) * (steps - first_step);
  }

  // Of step n in the averages. It is the same throughout a span.
  BRINK_INLINE float weight(int n) const {
    if (n < burn_steps || !tapers) return n < burn_steps ? 0 : 1;
    const int centre = n / span_steps * span_steps + span_steps / 2;
    const float place = static_cast<float>(centre - burn_steps) / static_cast<float>(steps - burn_steps);
    const float bump = 4 * place * (1 - place);
    return bump > 1e-3F ? bump * bump : 1e-6F;
  }
};

// One point's numbers, as a row of the run's precision.
struct RowLayout {
  int slots;
  int constants;
  int regimes;

  BRINK_INLINE constexpr int constants_of(int regime) const { return regime * constants; }
  BRINK_INLINE constexpr int start() const { return regimes * constants; }
  BRINK_INLINE constexpr int jump_table() const { return start() + slots; }  // see chain.hpp
  BRINK_INLINE constexpr int length() const {
    return jump_table() + (regimes > 1 ? (regimes + 1) * regimes : 0);
  }
};

template <class Model>
BRINK_INLINE constexpr RowLayout layout_of() {
  return {Model::slots, Model::constants, Model::regimes};
}

// Where a recipe's report puts what. An output takes three places: two parts, which are added in double
// precision, and 1 if their sum is a logarithm.
struct Shown {
  int outputs;
  int watches;

  static BRINK_INLINE constexpr int output(int o) { return 3 * o; }
  BRINK_INLINE constexpr int watch(int w) const { return output(outputs) + w; }
  BRINK_INLINE constexpr int failure() const { return watch(watches); }  // not 0 if the path has failed
  BRINK_INLINE constexpr int length() const { return failure() + 1; }
};

// The index by which a factored step reads a slot of one of its shared routines.
inline constexpr int most_shared_slots = 1 << 12;
BRINK_INLINE constexpr int shared_input(int routine, int slot) { return routine * most_shared_slots + slot; }

// The slots through which a factored step meets a delay line.
struct FactoredLine {
  int lag;            // its offset, and next its remainder
  int growth_of_lag;  // which is set before each step
  int source;
  int change_of_source;  // in its logarithm, since the span began
};

// What a routine knows of time.
template <class Real>
struct Clock {
  Real time;
  // The time, but infinite in a path's first step, whose state the start has judged, and in a piece of length
  // zero.
  Real stamp;
  Real step;  // the length of this piece of a step. If it is zero, the path may not move
  Real root;  // its square root
};

// Advances `paths` paths at each of `points` points from step `from` to step `to`. Their places are numbered
// point * paths + path.
struct Launch {
  Plan plan;
  int from;
  int to;
  const void* rows;
  int points;
  u32 first_path;
  int paths;
  void* states;     // carries the paths from one launch to the next
  void* workspace;  // for this launch alone

  // Filled at the last step, if given: [column][place]. The columns are the model's averages, its outputs and
  // the times of its watches. NaN is a value that does not exist, and a failed path has no other.
  double* results;

  // If given, frame f is the state after f * frame_steps steps, or at the end: [column][frame][place], for
  // `frame_count` frames from `first_frame`. The columns are the outputs and the regime. An output in
  // logarithms stays in logarithms here.
  double* frames;
  int frame_steps;
  int first_frame;
  int frame_count;

  bool rows_fit_shared_memory;

  // On a GPU, `states` is only read, and this is written. They may be the same.
  void* next_states;
  // Threads in a row that hold one path at different points, and take turns to draw its noise.
  int team;
  // The kernel that cuts no steps sets this for each place that needed a cut, from index 1, and at 0 for any.
  unsigned char* strained;
  // The one that does runs only these places, if it is given any.
  const int* list;
  int listed;

  // The rings of the delay lines, which carry over from one launch to the next. Their length is a power of two.
  void* history;
  int history_steps;
};

// What the host must know of a compiled kernel.
struct KernelShape {
  int lanes;
  int state_bytes;  // for that many paths
  int workspace_bytes;
  int workspace_bytes_for_a_pack;
};

}  // namespace brink::kernel
