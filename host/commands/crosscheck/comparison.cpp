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
constexpr std::size_t many_species = 32;  // which take the reference long
constexpr int steps_per_frame = 10;
constexpr double magnification = 30;  // of the reference's departure from itself

constexpr Tuning with_several_points{.insists = true};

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

Comparison::Comparison(const Trial& trial, Device& reference, Pulse pulse)
    : trial_(trial),
      problem_(trial.problem()),
      experiment_(trial.experiment()),
      pulse_(std::move(pulse)),
      tolerance_(experiment_.recipe().tolerance()) {
  const std::size_t count = trial.points().size();
  for (const std::size_t point : std::set<std::size_t>{0, count / 2, count - 1}) {
    compared_.push_back(point);
    points_.push_back(trial.points()[point]);
  }
  const std::unique_ptr<Kernel> kernel = reference.compile(experiment_.recipe());
  expected_ = sample(*kernel, 0, false);
  nudged_ = sample(*kernel, experiment_.recipe().single_precision ? 1e-6 : 1e-13, false);
}

CudaVariant Comparison::variant() const {
  return shape_for(experiment_.recipe(), task_for(trial_.points(), summed_steps, summed_paths, 0),
                   with_several_points, 1)
      .variant;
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
    experiment_.append_row(point, task.plan, task.rows, trial_.setup());
    for (int k = 0; k < experiment_.recipe().layout().jump_table(); ++k) {
      double& value = task.rows[first + k];
      // The whole steps of a delay have no rounding error.
      const bool is_a_count = experiment_.recipe().events.lines > 0 && value > 1 && value == std::floor(value);
      value *= is_a_count ? 1 : 1 + nudge * std::cos(k);
    }
  }
  return task;
}

Comparison::Sample Comparison::sample(Kernel& kernel, double nudge, bool runs_every_point) const {
  Sample found;
  for (const Point& point : experiment_.recipe().records_frames ? points_ : std::vector<Point>()) {
    const Task task = task_for({point}, traced_steps, traced_paths, nudge);
    const std::unique_ptr<Ensemble> ensemble = kernel.start(task, steps_per_frame, pulse_);
    ensemble->record((task.plan.steps - 1) / steps_per_frame + 2);
    found.frames.emplace_back();
    for (int column = 0; column <= experiment_.recipe().outputs(); ++column) {
      found.frames.back().push_back(ensemble->values(column));
    }
  }
  // A kernel that sums substeps has one loop for them, and another for whole steps.
  const Recipe& recipe = experiment_.recipe();
  const int steps = recipe.species.size() > many_species ? summed_steps / 20 : summed_steps;
  Task task = task_for(runs_every_point ? trial_.points() : points_, steps, summed_paths, nudge);
  for (task.plan.substeps = 1; task.plan.substeps <= (recipe.coupled ? 2 : 1); ++task.plan.substeps) {
    const std::vector<Tally> all = kernel.run(task, pulse_);
    for (std::size_t k = 0; k < compared_.size(); ++k) {
      const auto own = std::span(all).subspan((runs_every_point ? compared_[k] : k) * recipe.tallies.size(),
                                              recipe.column_count());
      found.tallies.insert(found.tallies.end(), own.begin(), own.end());
    }
  }
  return found;
}

Agreement Comparison::judge(Device& device) const {
  device.tune(with_several_points);
  const Sample found = sample(*device.compile(experiment_.recipe()), 0, true);
  return {compare_paths(found), compare_statistics(found)};
}

std::string Comparison::at_point(std::size_t point) const {
  return problem_.parameters.grid().at(points_[point]);
}

Discrepancy Comparison::compare_paths(const Sample& found) const {
  const std::vector<int>& is_logarithm = experiment_.recipe().output_is_logarithm;
  Discrepancy worst{0, tolerance_};
  for (std::size_t point = 0; point < found.frames.size(); ++point) {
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

// On shared noise, means agree far more closely than their standard errors. Rounding can still move one path to
// the other side of the threshold, and an unstable model can make the samples independent.
Discrepancy Comparison::compare_statistics(const Sample& found) const {
  const int width = experiment_.recipe().column_count();
  const int first_touch = experiment_.recipe().sums + experiment_.recipe().outputs();
  constexpr double independent = 7;  // standard errors between two samples, for one false alarm in a million
  Discrepancy worst{0, tolerance_};
  for (int i = 0; i < std::ssize(found.tallies); ++i) {
    const Tally& expected = expected_.tallies[i];
    const auto describe = [&](const char* part) {
      return [&, part] { return part + trial_.name_of(i % width) + at_point(i / width % points_.size()); };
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
        tolerance_ * (std::abs(mean.value) + spread) + trial_.rounding() +
        std::min(magnification * instability, independent * mean.error) +
        moved_paths * (3 * spread / expected.count + problem_.study.time.step / expected.count);
    consider(worst, gap_between(found.tallies[i].mean_a, mean.value), allowed, describe(""));
    consider(worst, gap_between(mean_of(found.tallies[i]).error, mean.error), allowed,
             describe("the error of "));
  }
  return worst;
}

}  // namespace brink
