#pragma once

#include "brink/run.hpp"
#include "host/run/backends.hpp"
#include "host/run/checkpoint.hpp"
#include "host/run/kernel_store.hpp"
#include "host/run/merger.hpp"
#include "host/run/monitor.hpp"
#include "host/support/records.hpp"

namespace brink {

// Runs jobs on every device of a back end.
class Executor {
 public:
  Executor(Backend backend, const RunOptions& options)
      : backend_(std::move(backend)), options_(options), kernels_(backend_) {}

  const Backend& backend() const { return backend_; }
  const RunOptions& options() const { return options_; }

  // From now on, work is saved there, and not done again if it is there already.
  void save_to(Checkpoint& checkpoint) { checkpoint_ = &checkpoint; }

  // The experiment compiled for each device.
  const std::vector<std::unique_ptr<Kernel>>& kernels_for(const Experiment& experiment) {
    return kernels_.of(experiment);
  }

  // Starts to compile them beside whatever comes next, where the back end can.
  void prepare(const std::vector<const Experiment*>& experiments) {
    for (const Experiment* experiment : experiments) kernels_.start(*experiment);
  }

  // The sink is called on this thread, for each job's points in order.
  void run(const Experiment& experiment, const std::vector<Job>& jobs, const std::string& stage_name,
           const PointSink& sink);

  // The result of some runs, which the checkpoint holds in place of their tallies. `work` may change nothing
  // else, since a resumed run skips it.
  template <class Work>
  auto remembered(const Work& work) {
    return Decoder(remembered_bytes([&] { return encoded(work()); })).template next<decltype(work())>();
  }

  double compile_seconds() const { return kernels_.seconds_waited(); }
  double path_steps() const { return path_steps_; }
  double resumed_path_steps() const { return resumed_path_steps_; }
  void count(double path_steps) { path_steps_ += path_steps; }

 private:
  std::string remembered_bytes(const std::function<std::string()>& work);

  Backend backend_;
  const RunOptions& options_;
  KernelStore kernels_;
  double path_steps_ = 0;
  double resumed_path_steps_ = 0;
  Checkpoint* checkpoint_ = nullptr;
  std::int64_t units_so_far_ = 0;
  std::int64_t results_so_far_ = 0;
  bool is_remembering_ = false;
};

// The range of a job, with its points' numbers filled in.
Task task_for(const Experiment& experiment, const Job& job, const UnitRange& range);

}  // namespace brink
