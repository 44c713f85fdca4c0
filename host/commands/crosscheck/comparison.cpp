#include "host/commands/crosscheck/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/statistics/statistics.hpp"

namespace brink {
namespace {

// Counts that fill no warp or pack.
constexpr int traced_paths = 77;
constexpr int summed_paths = 203;
constexpr int traced_steps = 200;
constexpr int summed_steps = 1000;
constexpr int steps_per_frame = 10;
constexpr double magnification = 30;  // of the reference's departure from itself

Measurements with_frames(Measurements measurements) {
  measurements.records_frames = true;
  return measurements;
}

// A value that exists on one side only is infinitely wrong.
double gap_between(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return std::isnan(a) == std::isnan(b) ? 0 : INFINITY;
  return a == b ? 0 : std::abs(a - b);
}

template <class Describe>
void consider(Discrepancy& worst, double difference, double allowed, Describe describe) {
  if (difference > 0 && difference / allowed > worst.difference / worst.allowed)
    worst = {difference, allowed, describe()};
}

}  // namespace

Comparison::Comparison(const Problem& problem, Device& reference, Pulse pulse)
    : problem_(problem),
      pulse_(std::move(pulse)),
      run_(problem.equations),
      experiment_(problem, problem.equations, with_frames(run_.measurements())),
      tolerance_(experiment_.recipe().tolerance()) {
  const Grid& grid = problem.parameters.grid();
  for (const std::int64_t point : std::set<std::int64_t>{0, grid.size() / 2, grid.size() - 1}) {
    points_.push_back(grid.point(point));
  }
  const std::unique_ptr<Kernel> kernel = reference.compile(experiment_.recipe());
  expected_ = sample(*kernel, 0);
  nudged_ = sample(*kernel, experiment_.recipe().single_precision ? 1e-6 : 1e-13);
}

Task Comparison::task_for(const std::vector<Point>& points, int steps, int paths, double nudge) const {
  TimeSpan time = problem_.study.time;
  const double share = std::min(1.0, steps * time.step / time.end);
  time.end *= share;
  time.burn_in *= share;
  Task task{plan_for(time, problem_.study.seed, experiment_.recipe()),
            {},
            static_cast<int>(points.size()),
            0,
            paths,
            256};
  for (const Point& point : points) {
    const std::size_t first = task.rows.size();
    experiment_.append_row(point, task.plan, task.rows);
    for (int k = 0; k < experiment_.recipe().layout().jump_table(); ++k) {
      double& value = task.rows[first + k];
      // The whole steps of a delay have no rounding error.
      const bool is_a_count = experiment_.recipe().events.lines > 0 && value > 1 && value == std::floor(value);
      value *= is_a_count ? 1 : 1 + nudge * std::cos(k);
    }
  }
  return task;
}

Comparison::Sample Comparison::sample(Kernel& kernel, double nudge) const {
  Sample found;
  for (const Point& point : points_) {
    const Task task = task_for({point}, traced_steps, traced_paths, nudge);
    const std::unique_ptr<Ensemble> ensemble = kernel.start(task, steps_per_frame, pulse_);
    ensemble->record((task.plan.steps - 1) / steps_per_frame + 2);
    found.frames.emplace_back();
    for (int column = 0; column <= experiment_.recipe().outputs(); ++column) {
      found.frames.back().push_back(ensemble->values(column));
    }
  }
  found.tallies = kernel.run(task_for(points_, summed_steps, summed_paths, nudge), pulse_);
  return found;
}

Agreement Comparison::judge(Device& device) const {
  const Sample found = sample(*device.compile(experiment_.recipe()), 0);
  return {compare_paths(found), compare_statistics(found)};
}

std::string Comparison::at_point(std::size_t point) const {
  return problem_.parameters.grid().at(points_[point]);
}

Discrepancy Comparison::compare_paths(const Sample& found) const {
  const std::vector<int>& is_logarithm = experiment_.recipe().output_is_logarithm;
  Discrepancy worst{0, tolerance_};
  for (std::size_t point = 0; point < points_.size(); ++point) {
    for (std::size_t column = 0; column <= is_logarithm.size(); ++column) {
      const std::vector<double>& expected = expected_.frames[point][column];
      const bool is_regime = column == is_logarithm.size();
      std::vector<double> size(traced_paths, is_regime || is_logarithm[column] != 0 ? 1 : 1e-30);
      std::vector<double> instability(traced_paths);
      for (std::size_t i = 0; i < expected.size(); ++i) {
        const std::size_t path = i % traced_paths;
        if (!is_regime && is_logarithm[column] == 0) size[path] = std::fmax(size[path], std::abs(expected[i]));
        const double value = found.frames[point][column][i];
        if (expected[i] < logarithms_of_absence && value < logarithms_of_absence) continue;
        instability[path] =
            std::max(instability[path], gap_between(nudged_.frames[point][column][i], expected[i]));
        consider(worst, gap_between(value, expected[i]) / size[path],
                 std::max(tolerance_, magnification * instability[path] / size[path]), [&] {
                   return fmt::format("path {}, {} by step {}{}", path,
                                      is_regime ? "regime" : problem_.equations.populations[column].name,
                                      i / traced_paths * steps_per_frame, at_point(point));
                 });
      }
    }
  }
  return worst;
}

std::string Comparison::name_of_tally(int tally) const {
  const Equations& equations = problem_.equations;
  for (int p = 0; p < std::ssize(equations.populations); ++p) {
    if (tally == PathMeasures::mean(p)) return equations.populations[p].name + "_mean";
    if (tally == run_.final(p)) return equations.populations[p].name + "_final";
    if (tally == run_.touch(p)) return equations.populations[p].name + "_extinct_time";
  }
  return equations.observables[tally - run_.observable(0)].name + "_mean";
}

// On shared noise, means agree far more closely than their standard errors. Rounding can still move one path to
// the other side of the threshold, and an unstable model can make the samples independent.
Discrepancy Comparison::compare_statistics(const Sample& found) const {
  const int width = static_cast<int>(experiment_.recipe().tallies.size());
  const int first_touch = run_.final(static_cast<int>(problem_.equations.populations.size()));
  constexpr double independent = 7;  // standard errors between two samples, for one false alarm in a million
  Discrepancy worst{0, tolerance_};
  for (int i = 0; i < std::ssize(found.tallies); ++i) {
    const Tally& expected = expected_.tallies[i];
    const auto describe = [&](const char* part) {
      return [&, part] { return part + name_of_tally(i % width) + at_point(i / width); };
    };
    const double moved_paths = i % width >= first_touch ? 1 : 0;
    const double unstable_paths = magnification * std::abs(nudged_.tallies[i].count - expected.count);
    consider(worst, std::abs(found.tallies[i].count - expected.count),
             0.5 + moved_paths + std::min(unstable_paths, independent * std::sqrt(summed_paths) / 2),
             describe("the paths counted in "));
    if (expected.count < 2 || found.tallies[i].count < 2) continue;

    const Estimate mean = mean_of(expected);
    const Estimate nudged = mean_of(nudged_.tallies[i]);
    const double spread = mean.error * std::sqrt(expected.count);
    const double instability = gap_between(nudged.value, mean.value) + gap_between(nudged.error, mean.error);
    const double allowed =
        tolerance_ * (std::abs(mean.value) + spread) + 1e-30 +
        std::min(magnification * instability, independent * mean.error) +
        moved_paths * (3 * spread / expected.count + problem_.study.time.step / expected.count);
    consider(worst, gap_between(found.tallies[i].mean_a, mean.value), allowed, describe(""));
    consider(worst, gap_between(mean_of(found.tallies[i]).error, mean.error), allowed,
             describe("the error of "));
  }
  return worst;
}

}  // namespace brink
