#pragma once

#include <atomic>
#include <future>
#include <map>
#include <semaphore>

#include "host/experiment/experiment.hpp"
#include "host/run/backends.hpp"

namespace brink {

// A back end's kernels, by their recipes. They compile on threads of their own, so the caller can be stopped
// meanwhile.
class KernelStore {
 public:
  using Kernels = std::vector<std::unique_ptr<Kernel>>;  // by device

  explicit KernelStore(const Backend& backend) : backend_(backend), cores_(backend.devices[0]->workers()) {}
  // Ends the compiling that nobody has asked for.
  ~KernelStore() { is_closing_ = true; }
  KernelStore(const KernelStore&) = delete;
  KernelStore& operator=(const KernelStore&) = delete;

  // Does nothing on a back end that must compile on the caller's thread.
  void start(const Experiment& experiment);
  const Kernels& of(const Experiment& experiment);
  double seconds_waited() const { return seconds_waited_; }

 private:
  Kernels compiled(const Recipe& recipe) const;

  const Backend& backend_;
  std::counting_semaphore<> cores_;
  std::atomic<bool> is_closing_ = false;
  double seconds_waited_ = 0;
  std::map<Digest, std::shared_future<Kernels>> kernels_;  // last, since its end waits for the threads
};

}  // namespace brink
