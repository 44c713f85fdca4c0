#include "host/run/executor.hpp"

#include <thread>

namespace brink {

Task task_for(const Experiment& experiment, const Job& job, const Piece& piece) {
  Task task{job.plan, {}, piece.points, static_cast<std::uint32_t>(piece.first_path), piece.paths, piece.block};
  for (int i = 0; i < piece.points; ++i)
    experiment.append_row(job.point(piece.first_point + i), job.plan, task.rows);
  return task;
}

const std::vector<std::unique_ptr<Kernel>>& Executor::kernels_for(const Experiment& experiment) {
  if (!kernels_.contains(&experiment)) {
    const Stopwatch clock;
    std::vector<std::unique_ptr<Kernel>> kernels;
    for (const auto& device : backend_.devices) kernels.push_back(device->compile(experiment.recipe()));
    kernels_[&experiment] = std::move(kernels);
    compile_seconds_ += clock.seconds();
  }
  return kernels_[&experiment];
}

void Executor::run(const Experiment& experiment, const std::vector<Job>& jobs, const std::string& stage,
                   const PointSink& sink) {
  const auto& kernels = kernels_for(experiment);
  const Units units(jobs);
  double path_steps = 0;
  for (const Job& job : jobs) path_steps += job.path_steps();
  Monitor monitor(options_, stage, path_steps);
  Merger merger(jobs, experiment.recipe().tallies.size(), sink);

  int workers = 0;
  for (const auto& device : backend_.devices) workers += device->workers();
  WorkQueue queue(units, {}, workers);
  const auto work = [&](Kernel& kernel, std::int64_t appetite) {
    std::exception_ptr failure;
    try {
      while (const std::optional<Piece> piece = queue.claim(appetite)) {
        queue.submit({*piece, kernel.run(task_for(experiment, jobs[piece->job], *piece), monitor.pulse())});
      }
    } catch (...) {
      failure = std::current_exception();
    }
    queue.leave(failure);
    if (failure) monitor.stop();
  };

  std::vector<std::jthread> threads;
  for (std::size_t d = 0; d < kernels.size(); ++d) {
    const Device& device = *backend_.devices[d];
    for (int w = 0; w < device.workers(); ++w)
      threads.emplace_back(work, std::ref(*kernels[d]), device.appetite());
  }
  while (std::optional<std::vector<FinishedPiece>> arrivals = queue.collect()) {
    try {
      for (FinishedPiece& finished : *arrivals) merger.add(std::move(finished));
      monitor.attend();
    } catch (...) {
      queue.close(std::current_exception());
      monitor.stop();
    }
  }
  threads.clear();
  queue.rethrow_failure();
  count(path_steps);
}

}  // namespace brink
