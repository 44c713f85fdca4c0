#pragma once

#include <map>
#include <mutex>
#include <shared_mutex>

#include "host/backend/cuda/module.hpp"
#include "host/backend/launch_shape.hpp"

namespace brink::gpu {

class GpuKernel : public Kernel {
 public:
  GpuKernel(const Gpu& gpu, const Recipe& recipe, Tuning tuning);

  std::vector<Tally> run(const Task& task, const Pulse& pulse) override;
  std::unique_ptr<Ensemble> start(const Task& task, int frame_steps, const Pulse& pulse) override;

  const Gpu& gpu() const { return gpu_; }
  const Recipe& recipe() const { return recipe_; }
  const Tuning& tuning() const { return tuning_; }
  // Each is compiled when it is first needed.
  const Module& module(CudaVariant variant) const;

 private:
  std::vector<Tally> run_whole(const Task& task, const Pulse& pulse) const;

  Gpu gpu_;
  Recipe recipe_;
  Tuning tuning_;
  mutable std::mutex compiling_;
  mutable std::map<CudaVariant, Module> modules_;
  std::shared_mutex memory_;  // held alone by a task that needs all the memory there is
};

}  // namespace brink::gpu
