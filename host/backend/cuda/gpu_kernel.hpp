#pragma once

#include <shared_mutex>

#include "host/backend/cuda/module.hpp"

namespace brink::gpu {

class GpuKernel : public Kernel {
 public:
  GpuKernel(const Gpu& gpu, const Recipe& recipe);

  std::vector<Tally> run(const Task& task, const Pulse& pulse) override;
  std::unique_ptr<Ensemble> start(const Task& task, int frame_steps, const Pulse& pulse) override;

  // A task's paths on the device, with a stream of their own.
  class LoadedTask {
   public:
    LoadedTask(const GpuKernel& kernel, const Task& task);

    void advance_to(int step, const Pulse& pulse);
    kernel::Launch& launch() { return launch_; }
    const Stream& stream() const { return stream_; }
    std::size_t places() const { return static_cast<std::size_t>(launch_.points) * launch_.paths; }

   private:
    const GpuKernel& kernel_;
    kernel::Launch launch_;
    Stream stream_;
    std::string packed_;
    Buffer<char> rows_;
    Buffer<char> states_;
  };

 private:
  int threads_per_block(std::size_t places) const;
  std::vector<Tally> run_whole(const Task& task, const Pulse& pulse);
  std::vector<Tally> run_in_halves(const Task& task, const Pulse& pulse);

  Gpu gpu_;
  Recipe recipe_;
  Module module_;
  const void* advance_;
  std::size_t state_bytes_;
  std::shared_mutex memory_;  // held alone by a task that needs all the memory there is
};

}  // namespace brink::gpu
