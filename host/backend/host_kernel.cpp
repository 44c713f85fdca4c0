#include "host/backend/host_kernel.hpp"

#include <algorithm>

namespace brink {

std::vector<Tally> HostKernel::run(const Task& task, const Pulse& pulse) {
  constexpr std::size_t most_bytes_of_history = 32 << 20;
  if (task.points > 1 &&
      history_bytes(task, recipe_) * task.points * std::min(lanes(), task.paths) > most_bytes_of_history)
    return run_in_halves(*this, task, pulse);
  const std::size_t pairs = recipe_.tallies.size();
  std::vector<Tally> tallies(pairs * task.points * task.blocks());
  std::vector<double> results;
  Pack advance;
  for (int first = 0; first < task.paths; first += lanes()) {
    kernel::Launch launch = launch_of(task);
    launch.first_path += first;
    launch.paths = std::min(lanes(), task.paths - first);
    const std::size_t places = static_cast<std::size_t>(launch.points) * launch.paths;
    results.resize(places * recipe_.column_count());
    launch.results = results.data();
    if (first == 0 || launch.paths < lanes()) advance = new_pack(task, launch.paths);
    in_launches(launch, task.plan.steps, {steps_in_a_launch(task.points, launch.paths)}, pulse,
                [&] { advance(launch); });

    for (std::ptrdiff_t point = 0; point < task.points; ++point) {
      for (int path = 0; path < launch.paths; path += task.block) {
        const double* values = results.data() + point * launch.paths + path;
        Tally* block = &tallies[(point * task.blocks() + (first + path) / task.block) * pairs];
        for (std::size_t t = 0; t < pairs; ++t) {
          const kernel::ColumnPair& pair = recipe_.tallies[t];
          if (pair.above != pair.up_to && block[pair.a].count == 0) continue;
          block[t] = merged(block[t], tally_of(pair, values + pair.a * places, values + pair.b * places,
                                               std::min(task.block, launch.paths - path)));
        }
      }
    }
  }
  return tallies;
}

}  // namespace brink
