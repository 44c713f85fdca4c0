#include "host/backend/cuda/gpu_kernel.hpp"

#include <algorithm>
#include <mutex>

#include "host/codegen/kernel_source.hpp"
#include "kernels/cuda/reductions/reductions.hpp"

namespace brink::gpu {

namespace {

bool switches_alike(const Task& task, const kernel::RowLayout& layout) {
  const double* first = task.rows.data();
  for (const double* row = first; row < first + task.rows.size(); row += layout.length()) {
    if (!std::equal(row + layout.jump_table(), row + layout.length(), first + layout.jump_table()))
      return false;
  }
  return true;
}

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

GpuKernel::GpuKernel(const Gpu& gpu, const Recipe& recipe, Tuning tuning)
    : gpu_(gpu), recipe_(recipe), tuning_(tuning) {
  tuning_.points_per_thread = std::min(tuning.points_per_thread, most_points_for_a_thread(recipe));
  module({.cuts_steps = recipe.events.any || (recipe.records_frames && recipe.roles.strain >= 0)});
}

const Module& GpuKernel::module(CudaVariant variant) const {
  const std::lock_guard lock(compiling_);
  if (const auto found = modules_.find(variant); found != modules_.end()) return found->second;
  return modules_.try_emplace(variant, gpu_, cuda_source(recipe_, variant), fuses_explicitly(recipe_))
      .first->second;
}

// Several only if there are still threads enough for every multiprocessor, and few of their points are spare.
int GpuKernel::points_for_a_thread(const Task& task) const {
  constexpr std::int64_t threads_that_fill_one = 256;
  const int points = tuning_.points_per_thread;
  const std::int64_t groups = (task.points - 1) / points + 1;
  const bool pays = 4 * groups * points <= 5LL * task.points &&
                    groups * task.paths >= threads_that_fill_one * gpu_.multiprocessors;
  return pays && switches_alike(task, recipe_.layout()) ? points : 1;
}

// The size that keeps the most threads resident. Among equals, the smallest spreads a small launch best.
int GpuKernel::threads_per_block(const void* function, std::size_t places) const {
  if (tuning_.threads_per_block > 0 &&
      places >= static_cast<std::size_t>(tuning_.threads_per_block) * gpu_.multiprocessors)
    return tuning_.threads_per_block;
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

GpuKernel::LoadedTask::LoadedTask(const GpuKernel& kernel, const Task& task, CudaVariant variant)
    : kernel_(kernel),
      launch_(launch_of(task)),
      jumps_per_step_(most_jumps_per_step(task, kernel.recipe_)),
      stream_(kernel.gpu_.index),
      packed_(packed_rows(task, kernel.recipe_)),
      rows_(packed_.data(), packed_.size(), stream_) {
  launch_.rows = rows_.data();
  variant.cuts_steps = kernel.recipe_.events.any || (variant.cuts_steps && kernel.recipe_.roles.strain >= 0);
  launch_.history_steps = history_steps(task, kernel.recipe_);
  if (launch_.history_steps > 0)
    launch_.history =
        history_.emplace((places() + 31) / 32 * 32 * history_bytes(task, kernel.recipe_), stream_).data();
  begin(variant, static_cast<std::size_t>((task.points - 1) / variant.points + 1) * task.paths);
}

void GpuKernel::LoadedTask::start_over(std::size_t strained_paths) {
  begin({.cuts_steps = true}, strained_paths);
}

void GpuKernel::LoadedTask::begin(CudaVariant variant, std::size_t threads) {
  variant_ = variant;
  module_ = &kernel_.module(variant);
  threads_ = threads;
  launch_.to = launch_.plan.first_step;
  launch_.states = states_.emplace((threads + 31) / 32 * 32 * module_->shape().state_bytes, stream_).data();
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
  launch_.rows_fit_shared_memory =
      recipe.regimes > 1 && variant_ == CudaVariant() && row_bytes <= most_shared_bytes;

  // Display drivers end a launch after a few seconds, so each is given a small, fixed number of operations.
  constexpr double operations_per_multiprocessor = 0x1p29;
  const int draws = recipe.noises * launch_.plan.substeps * (1 + 2 * launch_.plan.levy_terms);
  const double per_step = (static_cast<double>(recipe.operations()) * variant_.points + 16 * draws) *
                          (recipe.single_precision ? 1 : 8) * (1 + 4 * jumps_per_step_);
  const double steps = operations_per_multiprocessor * gpu.multiprocessors / per_step /
                       static_cast<double>(std::max<std::size_t>(threads_, gpu.resident_threads));
  in_launches(launch_, step, {steps, variant_.cuts_steps}, pulse, [&] {
    void* argument = &launch_;
    check(cudaLaunchKernel(function, grid, dim3(threads), &argument,
                           launch_.rows_fit_shared_memory ? row_bytes : 0, stream_.get()),
          "starting paths");
    stream_.wait("running paths");
  });
}

std::vector<Tally> GpuKernel::run_whole(const Task& task, const Pulse& pulse) {
  LoadedTask loaded(*this, task, {.points = points_for_a_thread(task)});
  const Buffer<double> results(loaded.places() * recipe_.column_count(), loaded.stream());
  loaded.launch().results = results.data();
  const Buffer<kernel::u32> strained(1 + loaded.places(), loaded.stream());
  check(cudaMemsetAsync(strained.data(), 0, sizeof(kernel::u32), loaded.stream().get()), "clearing memory");
  if (!recipe_.events.any) loaded.launch().strained = strained.data();
  loaded.advance_to(task.plan.steps, pulse);
  if (const kernel::u32 count = strained.to_host(0, 1)[0]; count > 0) {
    loaded.start_over(count);
    loaded.advance_to(task.plan.steps, [&](double /*path_steps*/) { pulse(0); });
  }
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
