#include "host/simulate/recorder.hpp"

#include <algorithm>

namespace brink {
namespace {

Measurements populations_in_frames(const Equations& equations, double end) {
  constexpr std::size_t most_cells = 200;
  constexpr std::size_t cells_of_all_species = 4000;
  Measurements measurements{.records_frames = true};
  for (const Population& population : equations.populations) measurements.outputs.push_back(population.members);
  for (const Population& population : equations.mortals()) {
    measurements.timed_watches.push_back(static_cast<int>(measurements.watches.size()));
    measurements.watches.push_back(population.members);
  }
  const std::size_t cells =
      std::min(most_cells, cells_of_all_species / std::max<std::size_t>(1, measurements.watches.size()));
  measurements.cell_ends = spaced_values(0, end, static_cast<std::int64_t>(cells) + 1);
  return measurements;
}

}  // namespace

Recorder::Recorder(const Problem& problem, const Equations& equations)
    : measurements_(populations_in_frames(equations, problem.study.time.end)),
      experiment_(problem, equations, measurements_),
      plan_(plan_for(problem.study.time, problem.study.seed, experiment_.recipe())),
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
  const int held = static_cast<int>(std::max<std::int64_t>(1, most_values_held / (paths * columns())));
  for (int first = 0; first < frame_count(frame_steps); first += held) {
    const int count = std::min(held, frame_count(frame_steps) - first);
    ensemble->record(count);
    visit(*ensemble, first, count);
  }
  executor.count(path_steps);
}

ExtinctionCurves Recorder::extinctions(Executor& executor, std::int64_t paths) const {
  ExtinctionCurves curves{measurements_.cell_ends};
  if (measurements_.watches.empty()) return curves;
  executor.run(experiment_, {{plan_, 1, [](std::int64_t) { return Point(); }, paths}}, "extinctions",
               [&](std::size_t /*job*/, std::int64_t /*point*/, std::span<const Tally> tallies) {
                 curves.paths = tallies[0].count;
                 auto cell = tallies.begin() + experiment_.recipe().column_count();
                 for (std::size_t w = 0; w < measurements_.watches.size(); ++w) {
                   std::vector<double>& touched = curves.touched.emplace_back();
                   for (double so_far = 0; touched.size() < curves.times.size(); ++cell)
                     touched.push_back(so_far += cell->count);
                 }
               });
  return curves;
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
