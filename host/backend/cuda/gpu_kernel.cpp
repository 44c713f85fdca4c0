#include "host/backend/cuda/gpu_kernel.hpp"

#include <algorithm>
#include <mutex>

#include "host/codegen/kernel_source.hpp"
#include "kernels/cuda/reductions/reductions.hpp"

namespace brink::gpu {

GpuKernel::GpuKernel(const Gpu& gpu, const Recipe& recipe)
    : gpu_(gpu),
      recipe_(recipe),
      module_(gpu, cuda_source(recipe)),
      advance_(module_.function("brink_advance")),
      state_bytes_(module_.shape().state_bytes) {}

// The size that keeps the most threads resident. Among equals, the smallest spreads a small launch best.
int GpuKernel::threads_per_block(std::size_t places) const {
  int best = 0;
  std::size_t most_resident = 0;
  for (const int threads : {64, 128, 256}) {
    int blocks = 0;
    check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, advance_, threads, 0), "planning a launch");
    const std::size_t resident =
        std::min(places, static_cast<std::size_t>(blocks) * threads * gpu_.multiprocessors);
    if (best == 0 || resident > most_resident) {
      best = threads;
      most_resident = resident;
    }
  }
  return best;
}

GpuKernel::LoadedTask::LoadedTask(const GpuKernel& kernel, const Task& task)
    : kernel_(kernel),
      launch_(launch_of(task)),
      stream_(kernel.gpu_.index),
      packed_(packed_rows(task, kernel.recipe_)),
      rows_(packed_.data(), packed_.size(), stream_),
      states_((places() + 31) / 32 * 32 * kernel.state_bytes_, stream_) {
  launch_.rows = rows_.data();
  launch_.states = states_.data();
}

void GpuKernel::LoadedTask::advance_to(int step, const Pulse& pulse) {
  const Gpu& gpu = kernel_.gpu_;
  const Recipe& recipe = kernel_.recipe_;
  const int threads = kernel_.threads_per_block(places());
  const dim3 grid((places() - 1) / threads + 1);

  constexpr std::size_t most_shared_bytes = 32 << 10;
  const std::size_t rows_in_a_block = std::min(launch_.points, (threads - 1) / launch_.paths + 2);
  const std::size_t row_bytes = rows_in_a_block * (packed_.size() / launch_.points);
  launch_.rows_fit_shared_memory = recipe.regimes > 1 && row_bytes <= most_shared_bytes;

  // Display drivers end a launch after a few seconds, so each is given a small, fixed number of operations.
  constexpr double operations_per_multiprocessor = 0x1p29;
  const int draws = recipe.noises * launch_.plan.substeps * (1 + 2 * launch_.plan.levy_terms);
  const double per_step =
      (static_cast<double>(recipe.operations()) + 16 * draws) * (recipe.single_precision ? 1 : 8);
  const double steps = operations_per_multiprocessor * gpu.multiprocessors / per_step /
                       static_cast<double>(std::max<std::size_t>(places(), gpu.resident_threads));
  in_launches(launch_, step, steps, pulse, [&] {
    void* argument = &launch_;
    check(cudaLaunchKernel(kernel_.advance_, grid, dim3(threads), &argument,
                           launch_.rows_fit_shared_memory ? row_bytes : 0, stream_.get()),
          "starting paths");
    stream_.wait("running paths");
  });
}

std::vector<Tally> GpuKernel::run_whole(const Task& task, const Pulse& pulse) {
  LoadedTask loaded(*this, task);
  const Buffer<double> results(loaded.places() * recipe_.column_count(), loaded.stream());
  loaded.launch().results = results.data();
  loaded.advance_to(task.plan.steps, pulse);
  return tally_blocks(results.data(), task.points, task.paths, task.block, recipe_.tallies, loaded.stream());
}

std::vector<Tally> GpuKernel::run(const Task& task, const Pulse& pulse) {
  double counted = 0;
  try {
    const std::shared_lock sharing(memory_);
    return run_whole(task, [&](double done) { pulse(done), counted += done; });
  } catch (const OutOfMemory&) {
    pulse(-counted);
  }
  if (task.points > 1 || task.blocks() > 1) return run_in_halves(task, pulse);
  const std::unique_lock alone(memory_);
  return run_whole(task, pulse);
}

std::vector<Tally> GpuKernel::run_in_halves(const Task& task, const Pulse& pulse) {
  const auto [first, second] = halves_of(task);
  std::vector<Tally> tallies = run(first, pulse);
  const std::vector<Tally> rest = run(second, pulse);
  tallies.insert(tallies.end(), rest.begin(), rest.end());
  return tallies;
}

}  // namespace brink::gpu
