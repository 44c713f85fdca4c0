#pragma once

#include <array>
#include <map>
#include <mutex>
#include <optional>
#include <shared_mutex>

#include "host/backend/cuda/module.hpp"
#include "host/codegen/kernel_source.hpp"

namespace brink::gpu {

class GpuKernel : public Kernel {
 public:
  GpuKernel(const Gpu& gpu, const Recipe& recipe, Tuning tuning);

  std::vector<Tally> run(const Task& task, const Pulse& pulse) override;
  std::unique_ptr<Ensemble> start(const Task& task, int frame_steps, const Pulse& pulse) override;

  // A task's paths on the device, with a stream of their own.
  class LoadedTask {
   public:
    LoadedTask(const GpuKernel& kernel, const Task& task, CudaVariant variant);

    void advance_to(int step, const Pulse& pulse);
    // Goes back to the start, to run the paths in launch().strained with their steps cut.
    void start_over(std::size_t strained_paths);
    kernel::Launch& launch() { return launch_; }
    const Stream& stream() const { return stream_; }
    std::size_t places() const { return static_cast<std::size_t>(launch_.points) * launch_.paths; }

   private:
    void begin(CudaVariant variant, std::size_t threads);

    const GpuKernel& kernel_;
    CudaVariant variant_;
    const Module* module_ = nullptr;
    kernel::Launch launch_;
    std::size_t threads_ = 0;
    double jumps_per_step_;
    Stream stream_;
    std::string packed_;
    Buffer<char> rows_;
    std::optional<Buffer<char>> states_;
    std::optional<Buffer<char>> history_;
  };

 private:
  // Each is compiled when it is first needed.
  const Module& module(CudaVariant variant) const;
  int points_for_a_thread(const Task& task) const;
  int threads_per_block(const void* function, std::size_t places) const;
  std::vector<Tally> run_whole(const Task& task, const Pulse& pulse);

  Gpu gpu_;
  Recipe recipe_;
  Tuning tuning_;
  mutable std::mutex compiling_;
  mutable std::map<CudaVariant, Module> modules_;
  std::shared_mutex memory_;  // held alone by a task that needs all the memory there is
};

}  // namespace brink::gpu
