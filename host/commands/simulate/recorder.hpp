#pragma once

#include <functional>
#include <vector>

#include "host/commands/simulate/simulation.hpp"
#include "host/run/executor.hpp"

namespace brink {

// Records the populations of a system's paths as they go, at the problem's only point.
class Recorder {
 public:
  // The experiment records frames, and its outputs are the populations.
  Recorder(const Problem& problem, const Experiment& experiment, double step);

  // Receives an ensemble that holds `count` frames, from frame `first`.
  using Visitor = std::function<void(Ensemble& ensemble, int first, int count)>;

  // Runs paths to the end, with a frame every `frame_steps` steps, holding only a few frames at a time.
  void run(Executor& executor, std::int64_t first_path, std::int64_t paths, int frame_steps,
           const std::string& stage, const Visitor& visit) const;

  // One path's frames: [column][frame]. The last column is the regime, from 0.
  std::vector<std::vector<double>> one_path(Executor& executor, std::int64_t path, int frame_steps) const;

  const kernel::Plan& plan() const { return plan_; }
  int frame_count(int frame_steps) const { return (plan_.steps - 1) / frame_steps + 2; }
  double time_of(int frame, int frame_steps) const;
  int columns() const { return experiment_.recipe().outputs() + 1; }
  // Frames hold such a population as its logarithm.
  bool is_logarithm(int population) const { return experiment_.recipe().output_is_logarithm[population] != 0; }

 private:
  const Experiment& experiment_;
  kernel::Plan plan_;
  double end_;
};

}  // namespace brink
