#include "host/backend/cuda/loaded_task.hpp"

#include <algorithm>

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

LoadedTask::LoadedTask(const GpuKernel& kernel, const Task& task)
    : kernel_(kernel),
      shape_(shape_for(kernel.recipe(), task, kernel.tuning(), kernel.gpu().multiprocessors)),
      launch_(launch_of(task)),
      jumps_per_step_(most_jumps_per_step(task, kernel.recipe())),
      stream_(kernel.gpu().index),
      packed_(packed_rows(task, kernel.recipe())),
      rows_(packed_.data(), packed_.size(), stream_) {
  const Recipe& recipe = kernel.recipe();
  const kernel::KernelShape& sizes = kernel.module(shape_.variant).shape();
  const std::size_t owners = threads_for_a_path(recipe) > 1 ? places() : (shape_.threads + 31) / 32 * 32;
  launch_.rows = rows_.data();
  launch_.team = shape_.team;
  launch_.to = launch_.plan.first_step;
  launch_.workspace = workspace_.emplace(owners * sizes.workspace_bytes, stream_).data();
  launch_.history_steps = history_steps(task, recipe);
  if (launch_.history_steps > 0)
    launch_.history = history_.emplace(owners * history_bytes(task, recipe), stream_).data();

  // A path that is strained goes back to the state before the launch, so there are two.
  const bool may_go_back = !shape_.variant.cuts_steps && recipe.roles.strain >= 0;
  const std::size_t bytes = places() * sizes.state_bytes;
  launch_.states = states_.emplace(may_go_back ? 2 * bytes : bytes, stream_).data();
  launch_.next_states = states_->data() + (may_go_back ? bytes : 0);
  if (!may_go_back) return;
  launch_.strained = strained_.emplace(1 + places(), stream_).data();
  strained_->clear();
}

// Display drivers end a launch after a few seconds, so each is given a small, fixed number of operations.
LaunchLength LoadedTask::length_of(const LaunchShape& shape) const {
  constexpr double operations_per_multiprocessor = 0x1p29;
  constexpr double most_steps_to_go_back = 2048;
  const Recipe& recipe = kernel_.recipe();
  const Gpu& gpu = kernel_.gpu();
  const int draws = recipe.noises * launch_.plan.substeps * (1 + 2 * launch_.plan.levy_terms);
  const double per_step = (static_cast<double>(recipe.operations()) * shape.variant.points + 16 * draws) *
                          (recipe.single_precision ? 1 : 8) * (1 + 4 * jumps_per_step_) /
                          threads_for_a_path(recipe);
  const double steps = operations_per_multiprocessor * gpu.multiprocessors / per_step /
                       static_cast<double>(std::max<std::size_t>(shape.threads, gpu.resident_threads));
  return {strained_ ? std::min(steps, most_steps_to_go_back) : steps, shape.variant.cuts_steps};
}

// The size that keeps the most threads resident. Among equals, the smallest spreads a small launch best.
int LoadedTask::threads_per_block(const void* function, std::size_t threads) const {
  const int multiprocessors = kernel_.gpu().multiprocessors;
  if (const int own = threads_for_a_path(kernel_.recipe()); own > 1) return own;
  if (const int tuned = kernel_.tuning().threads_per_block;
      tuned > 0 && threads >= static_cast<std::size_t>(tuned) * multiprocessors)
    return tuned;
  int best = 0;
  std::size_t most_resident = 0;
  for (const int size : {64, 128, 256}) {
    int blocks = 0;
    check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, function, size, 0), "planning a launch");
    const std::size_t resident = std::min(threads, static_cast<std::size_t>(blocks) * size * multiprocessors);
    if (best == 0 || resident > most_resident) {
      best = size;
      most_resident = resident;
    }
  }
  return best;
}

void LoadedTask::start(const LaunchShape& shape, kernel::Launch launch) const {
  constexpr std::size_t most_shared_bytes = 8 << 10;  // more would leave room for fewer blocks
  const void* const function = kernel_.module(shape.variant).function("brink_advance");
  const int threads = threads_per_block(function, shape.threads);
  const std::size_t row_bytes = std::min(launch.points, threads) * (packed_.size() / launch.points);
  launch.rows_fit_shared_memory =
      kernel_.recipe().regimes > 1 && shape.variant == CudaVariant() && row_bytes <= most_shared_bytes;
  void* argument = &launch;
  check(cudaLaunchKernel(function, dim3((shape.threads - 1) / threads + 1), dim3(threads), &argument,
                         launch.rows_fit_shared_memory ? row_bytes : 0, stream_.get()),
        "starting paths");
  stream_.wait("running paths");
}

void LoadedTask::cut_what_was_strained(const Pulse& pulse) {
  if (!strained_ || strained_->to_host(0, 1)[0] == 0) return;
  const Buffer<int> list(places(), stream_);
  kernel::Launch again = launch_;
  again.list = list.data();
  again.listed = list_marked(strained_->data() + 1, static_cast<int>(places()), list.data(), stream_);
  again.to = launch_.from;
  strained_->clear();
  const LaunchShape shape{{.cuts_steps = true}, 1, static_cast<std::size_t>(again.listed)};
  in_launches(
      again, launch_.to, length_of(shape), [&](double /*path_steps*/) { pulse(0); },
      [&] {
        start(shape, again);
        again.states = again.next_states;
      });
}

void LoadedTask::advance_to(int step, const Pulse& pulse) {
  in_launches(launch_, step, length_of(shape_), pulse, [&] {
    start(shape_, launch_);
    cut_what_was_strained(pulse);
    std::swap(launch_.states, launch_.next_states);
  });
}

}  // namespace brink::gpu
