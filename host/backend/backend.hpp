#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/codegen/recipe.hpp"

// The interface of a back end: a block of points and paths in, mergeable sums out.

namespace brink {

using kernel::Tally;

// The same paths at each of several points.
struct Task {
  kernel::Plan plan;
  std::vector<double> rows;  // one for each point; see kernel::RowLayout
  int points = 1;
  std::uint32_t first_path = 0;
  int paths = 1;
  int block = 64;  // paths to a tally, a power of two

  int blocks() const { return (paths - 1) / block + 1; }
};

// Called every so often with the path-steps done since the last call, from any thread. It throws to stop the
// work.
using Pulse = std::function<void(double path_steps)>;

// The paths of one point, stepped together so that they can be looked at on the way. A kernel::Launch says what
// a frame holds.
class Ensemble {
 public:
  virtual ~Ensemble() = default;

  // Steps on through the next `count` frames, and holds them for the queries below.
  virtual void record(int count) = 0;

  // [frame][path]
  virtual std::vector<double> values(int column) = 0;
  // [frame][probability], over the paths that have not failed
  virtual std::vector<double> quantiles(int column, const std::vector<double>& probabilities) = 0;
  // Counts over all paths and the held frames from `from_frame` on: [cell], or [cell of a][cell of b].
  virtual std::vector<std::uint32_t> histogram(const kernel::Bins& a, const std::optional<kernel::Bins>& b,
                                               int from_frame) = 0;
};

// A recipe made ready for one device. Several threads may use it at once.
class Kernel {
 public:
  virtual ~Kernel() = default;

  // [point][block][tally of the recipe]. A tally's bits depend on its point and paths, and not on the rest of
  // the task.
  virtual std::vector<Tally> run(const Task& task, const Pulse& pulse) = 0;

  // For a task of one point, and a recipe that records frames. The kernel must outlive the ensemble.
  virtual std::unique_ptr<Ensemble> start(const Task& task, int frame_steps, const Pulse& pulse) = 0;
};

// How much work keeps a device busy in one task: as many paths, over all points, as meet both figures.
struct TaskSize {
  std::int64_t paths = 1;
  double path_steps = 0;
  // If not 0, its workers take no further task while those in hand have this many paths. Many small tasks so
  // run side by side, and few large ones.
  std::int64_t most_paths_in_hand = 0;
  // A task also gains from up to this many points, which share its noise, so long as other workers have enough.
  std::int64_t points = 0;
};

// How a GPU's launches are shaped. No result depends on it.
struct Tuning {
  int threads_per_block = 0;  // 0 for whatever keeps the most threads resident
  int points_per_thread = 2;  // or as many as fit its registers
  bool insists = false;       // on those points, even in a task too small to gain by them

  bool operator==(const Tuning&) const = default;
};

class Device {
 public:
  virtual ~Device() = default;

  virtual std::string name() const = 0;
  // Equal for devices that give the same bits.
  virtual std::string fingerprint() const { return name(); }
  // Tells one GPU from another, whatever numbers they have in each process.
  virtual std::string uuid() const { return ""; }
  // How many tasks to give it at a time.
  virtual int workers() const = 0;
  virtual TaskSize task_size() const { return {}; }

  // The paths that it can run in the time of one, if that is so many that a search should plan for it.
  virtual std::int64_t width() const { return 0; }
  // Throws a RunError that says why, if it is there but could not run a model.
  virtual void try_out() {}
  // Those worth timing; and the one for kernels compiled from now on.
  virtual std::vector<Tuning> tunings() const { return {}; }
  virtual void tune(const Tuning& /*tuning*/) {}
  virtual std::unique_ptr<Kernel> compile(const Recipe& recipe) = 0;
};

using Devices = std::vector<std::shared_ptr<Device>>;

// Each throws a RunError that says why, if it cannot run here.
Devices reference_devices(int threads);
Devices simd_devices(int threads);

// Splits a task by its points, or else by its blocks. The halves' tallies, one after the other, are the
// whole's.
std::pair<Task, Task> halves_of(const Task& task);

std::vector<Tally> run_in_halves(Kernel& kernel, const Task& task, const Pulse& pulse);

// A launch of the whole task, with no memory assigned yet.
kernel::Launch launch_of(const Task& task);

// The length of the rings that its delays need, and their bytes for one path; 0 if it has none.
int history_steps(const Task& task, const Recipe& recipe);
std::size_t history_bytes(const Task& task, const Recipe& recipe);

// The task's rows in the recipe's precision.
std::string packed_rows(const Task& task, const Recipe& recipe);

// Sets the launch's frames to the next `count`, and returns the step at which the last of them is taken.
int aim_at_next_frames(kernel::Launch& launch, int count);

struct LaunchLength {
  double steps;
  // Cuts can make a step hundreds of times dearer. A short launch then goes first, and its time sets the next.
  bool is_a_guess = true;
};
// Moves the launch on to step `to` in launches of about that length, and calls `advance` for each. Launches
// end at the ends of spans, so their length changes no result.
void in_launches(kernel::Launch& launch, int to, LaunchLength length, const Pulse& pulse,
                 const std::function<void()>& advance);

}  // namespace brink
