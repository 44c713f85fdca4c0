#include "host/backend/cuda/gpu_kernel.hpp"

#include <algorithm>
#include <mutex>

#include "host/codegen/kernel_source.hpp"
#include "kernels/cuda/reductions/reductions.hpp"

namespace brink::gpu {

namespace {

double most_jumps_per_step(const Task& task, const Recipe& recipe) {
  const kernel::RowLayout layout = recipe.layout();
  double most = 0;
  for (std::size_t row = 0; recipe.regimes > 1 && row < task.rows.size(); row += layout.length()) {
    for (int regime = 0; regime < recipe.regimes; ++regime)
      most = std::max(
          most, 1 / task.rows[row + layout.jump_table() + static_cast<std::size_t>(regime) * recipe.regimes]);
  }
  return most;
}

}  // namespace

GpuKernel::GpuKernel(const Gpu& gpu, const Recipe& recipe)
    : gpu_(gpu), recipe_(recipe), state_bytes_(module(recipe.records_frames).shape().state_bytes) {}

const Module& GpuKernel::module(bool cuts_steps) const {
  cuts_steps = cuts_steps && recipe_.roles.strain >= 0;
  const std::lock_guard lock(compiling_);
  std::optional<Module>& one = modules_[cuts_steps ? 1 : 0];
  return one ? *one : one.emplace(gpu_, cuda_source(recipe_, cuts_steps));
}

// The size that keeps the most threads resident. Among equals, the smallest spreads a small launch best.
int GpuKernel::threads_per_block(const void* function, std::size_t places) const {
  int best = 0;
  std::size_t most_resident = 0;
  for (const int threads : {64, 128, 256}) {
    int blocks = 0;
    check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, function, threads, 0), "planning a launch");
    const std::size_t resident =
        std::min(places, static_cast<std::size_t>(blocks) * threads * gpu_.multiprocessors);
    if (best == 0 || resident > most_resident) {
      best = threads;
      most_resident = resident;
    }
  }
  return best;
}

GpuKernel::LoadedTask::LoadedTask(const GpuKernel& kernel, const Task& task, bool cuts_steps)
    : kernel_(kernel),
      cuts_steps_(cuts_steps && kernel.recipe_.roles.strain >= 0),
      module_(&kernel.module(cuts_steps)),
      launch_(launch_of(task)),
      threads_(places()),
      jumps_per_step_(most_jumps_per_step(task, kernel.recipe_)),
      stream_(kernel.gpu_.index),
      packed_(packed_rows(task, kernel.recipe_)),
      rows_(packed_.data(), packed_.size(), stream_),
      states_((places() + 31) / 32 * 32 * kernel.state_bytes_, stream_) {
  launch_.rows = rows_.data();
  launch_.states = states_.data();
}

void GpuKernel::LoadedTask::start_over(std::size_t strained_paths) {
  cuts_steps_ = true;
  module_ = &kernel_.module(true);
  threads_ = strained_paths;
  launch_.to = launch_.plan.first_step;
}

void GpuKernel::LoadedTask::advance_to(int step, const Pulse& pulse) {
  const Gpu& gpu = kernel_.gpu_;
  const Recipe& recipe = kernel_.recipe_;
  const void* const function = module_->function("brink_advance");
  const int threads = kernel_.threads_per_block(function, threads_);
  const dim3 grid((threads_ - 1) / threads + 1);

  constexpr std::size_t most_shared_bytes = 8 << 10;  // more would leave room for fewer blocks
  const std::size_t rows_in_a_block = std::min(launch_.points, threads);
  const std::size_t row_bytes = rows_in_a_block * (packed_.size() / launch_.points);
  launch_.rows_fit_shared_memory = recipe.regimes > 1 && !cuts_steps_ && row_bytes <= most_shared_bytes;

  // Display drivers end a launch after a few seconds, so each is given a small, fixed number of operations.
  constexpr double operations_per_multiprocessor = 0x1p29;
  const int draws = recipe.noises * launch_.plan.substeps * (1 + 2 * launch_.plan.levy_terms);
  const double per_step = (static_cast<double>(recipe.operations()) + 16 * draws) *
                          (recipe.single_precision ? 1 : 8) * (1 + 4 * jumps_per_step_);
  const double steps = operations_per_multiprocessor * gpu.multiprocessors / per_step /
                       static_cast<double>(std::max<std::size_t>(threads_, gpu.resident_threads));
  in_launches(launch_, step, {steps, cuts_steps_}, pulse, [&] {
    void* argument = &launch_;
    check(cudaLaunchKernel(function, grid, dim3(threads), &argument,
                           launch_.rows_fit_shared_memory ? row_bytes : 0, stream_.get()),
          "starting paths");
    stream_.wait("running paths");
  });
}

std::vector<Tally> GpuKernel::run_whole(const Task& task, const Pulse& pulse) {
  LoadedTask loaded(*this, task, false);
  const Buffer<double> results(loaded.places() * recipe_.column_count(), loaded.stream());
  loaded.launch().results = results.data();
  const Buffer<kernel::u32> strained(1 + loaded.places(), loaded.stream());
  check(cudaMemsetAsync(strained.data(), 0, sizeof(kernel::u32), loaded.stream().get()), "clearing memory");
  loaded.launch().strained = strained.data();
  loaded.advance_to(task.plan.steps, pulse);
  if (const kernel::u32 count = strained.to_host(0, 1)[0]; count > 0) {
    loaded.start_over(count);
    loaded.advance_to(task.plan.steps, [&](double /*path_steps*/) { pulse(0); });
  }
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
