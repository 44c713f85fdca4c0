#include "host/commands/simulate/recorder.hpp"

#include <algorithm>

namespace brink {
Recorder::Recorder(const Problem& problem, const Experiment& experiment, double step)
    : experiment_(experiment),
      plan_(plan_for({problem.study.time.end, step, problem.study.time.burn_in}, problem.study.seed,
                     experiment.recipe())),
      end_(problem.study.time.end) {}

double Recorder::time_of(int frame, int frame_steps) const {
  return frame + 1 == frame_count(frame_steps) ? end_
                                               : tidied(static_cast<double>(frame) * frame_steps * plan_.step);
}

void Recorder::run(Executor& executor, std::int64_t first_path, std::int64_t paths, int frame_steps,
                   const std::string& stage, const Visitor& visit) const {
  Task task{plan_, {}, 1, static_cast<std::uint32_t>(first_path), static_cast<int>(paths)};
  experiment_.append_row({}, plan_, task.rows);
  const double path_steps = static_cast<double>(paths) * plan_.steps;
  Kernel& kernel = *executor.kernels_for(experiment_)[0];
  Monitor monitor(executor.options(), stage, path_steps);
  const std::unique_ptr<Ensemble> ensemble = kernel.start(task, frame_steps, monitor.pulse());

  constexpr std::int64_t most_values_held = 1 << 22;
  // If all frames are taken at once, only the paths in flight have delay lines.
  const bool frames_are_smaller =
      sizeof(double) * columns() * frame_count(frame_steps) < history_bytes(task, experiment_.recipe());
  const int held = frames_are_smaller
                       ? frame_count(frame_steps)
                       : static_cast<int>(std::max<std::int64_t>(1, most_values_held / (paths * columns())));
  for (int first = 0; first < frame_count(frame_steps); first += held) {
    const int count = std::min(held, frame_count(frame_steps) - first);
    ensemble->record(count);
    visit(*ensemble, first, count);
  }
  executor.count(path_steps);
}

std::vector<std::vector<double>> Recorder::one_path(Executor& executor, std::int64_t path,
                                                    int frame_steps) const {
  std::vector<std::vector<double>> frames(columns());
  run(executor, path, 1, frame_steps, "path " + std::to_string(path),
      [&](Ensemble& ensemble, int /*first*/, int /*count*/) {
        for (int column = 0; column < columns(); ++column) {
          const std::vector<double> values = ensemble.values(column);
          frames[column].insert(frames[column].end(), values.begin(), values.end());
        }
      });
  return frames;
}

}  // namespace brink
