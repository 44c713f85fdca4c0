#include "host/backend/cuda/gpu_kernel.hpp"

#include "host/backend/cuda/loaded_task.hpp"
#include "kernels/cuda/reductions/reductions.hpp"

namespace brink::gpu {

GpuKernel::GpuKernel(const Gpu& gpu, const Recipe& recipe, Tuning tuning)
    : gpu_(gpu), recipe_(recipe), tuning_(tuning) {
  module({.cuts_steps = always_cuts(recipe)});
}

const Module& GpuKernel::module(CudaVariant variant) const {
  const std::lock_guard lock(compiling_);
  if (const auto found = modules_.find(variant); found != modules_.end()) return found->second;
  return modules_.try_emplace(variant, gpu_, cuda_source(recipe_, variant), fuses_explicitly(recipe_))
      .first->second;
}

std::vector<Tally> GpuKernel::run_whole(const Task& task, const Pulse& pulse) const {
  LoadedTask loaded(*this, task);
  const Buffer<double> results(loaded.places() * recipe_.column_count(), loaded.stream());
  loaded.launch().results = results.data();
  loaded.advance_to(task.plan.steps, pulse);
  return tally_blocks(results.data(), task.points, task.paths, task.block, recipe_.tallies, loaded.stream());
}

std::vector<Tally> GpuKernel::run(const Task& task, const Pulse& pulse) {
  const bool can_be_halved = task.points > 1 || task.blocks() > 1;
  if (can_be_halved && history_bytes(task, recipe_) * task.points * task.paths > gpu_.bytes_of_memory / 4)
    return run_in_halves(*this, task, pulse);
  double counted = 0;
  try {
    const std::shared_lock sharing(memory_);
    return run_whole(task, [&](double done) { pulse(done), counted += done; });
  } catch (const OutOfMemory&) {
    pulse(-counted);
  }
  if (can_be_halved) return run_in_halves(*this, task, pulse);
  const std::unique_lock alone(memory_);
  return run_whole(task, pulse);
}

}  // namespace brink::gpu
