#pragma once

#include <map>

#include "brink/run.hpp"
#include "host/run/backends.hpp"
#include "host/run/checkpoint.hpp"
#include "host/run/merger.hpp"
#include "host/run/monitor.hpp"

namespace brink {

// Runs jobs on every device of a back end.
class Executor {
 public:
  Executor(Backend backend, const RunOptions& options) : backend_(std::move(backend)), options_(options) {}

  const Backend& backend() const { return backend_; }
  const RunOptions& options() const { return options_; }

  // From now on, work is saved there, and not done again if it is there already.
  void save_to(Checkpoint& checkpoint) { checkpoint_ = &checkpoint; }

  // The experiment compiled for each device.
  const std::vector<std::unique_ptr<Kernel>>& kernels_for(const Experiment& experiment);

  // Compiles them side by side, where the back end can.
  void prepare(const std::vector<const Experiment*>& experiments);

  // The sink is called on this thread, for each job's points in order.
  void run(const Experiment& experiment, const std::vector<Job>& jobs, const std::string& stage_name,
           const PointSink& sink);

  double compile_seconds() const { return compile_seconds_; }
  double path_steps() const { return path_steps_; }
  double resumed_path_steps() const { return resumed_path_steps_; }
  void count(double path_steps) { path_steps_ += path_steps; }

 private:
  Backend backend_;
  const RunOptions& options_;
  std::map<Digest, std::vector<std::unique_ptr<Kernel>>> kernels_;
  double compile_seconds_ = 0;
  double path_steps_ = 0;
  double resumed_path_steps_ = 0;
  Checkpoint* checkpoint_ = nullptr;
  std::int64_t units_so_far_ = 0;
};

// The range of a job, with its points' numbers filled in.
Task task_for(const Experiment& experiment, const Job& job, const UnitRange& range);

}  // namespace brink
