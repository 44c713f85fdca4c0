#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/commands/simulate/recorder.hpp"
#include "host/commands/simulate/simulation.hpp"
#include "host/estimate/step_check.hpp"
#include "host/outlook/outlook.hpp"
#include "host/scales/step_choice.hpp"
#include "host/session/session.hpp"
#include "host/session/wording.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// Tallies each species' touches in even cells of time, and returns the cells' ends.
std::vector<double> add_extinction_cells(const Problem& problem, PathMeasures& measures) {
  constexpr std::int64_t most_cells = 200;
  constexpr std::int64_t cells_of_all_species = 4000;
  const Equations& equations = problem.equations;
  const std::int64_t cells =
      std::min(most_cells, cells_of_all_species / std::max<std::int64_t>(1, std::ssize(equations.mortals())));
  std::vector<double> ends = spaced_values(0, problem.study.time.end, cells + 1);
  for (int p = 0; p < std::ssize(equations.populations); ++p) {
    if (equations.populations[p].is_whole && measures.touch(p) >= 0) measures.add_cells(p, ends);
  }
  return ends;
}

void count_extinctions(const PathMeasures& measures, std::span<const Tally> totals, ExtinctionCurves& curves) {
  curves.paths = PathMeasures::sound_paths(totals);
  for (int species = 0; species < std::ssize(measures.measurements().timed_watches); ++species) {
    std::vector<double>& touched = curves.touched.emplace_back();
    double so_far = 0;
    for (const Tally& cell : totals.subspan(measures.cells(species), curves.times.size()))
      touched.push_back(so_far += cell.count);
  }
}

Experiment noiseless_experiment(const Problem& problem) {
  const Equations equations = problem.noiseless();
  Measurements measurements{.outputs = PathMeasures(equations).measurements().outputs, .records_frames = true};
  // A watch is what absorbs a species.
  for (const Population& population : equations.mortals()) measurements.watches.push_back(population.members);
  return {problem, equations, measurements};
}

class PathRecorder {
 public:
  PathRecorder(const Problem& problem, const Experiment& noisy, const Experiment& noiseless, double step)
      : problem_(problem),
        study_(problem.study),
        settings_(study_.simulate),
        noisy_(problem, noisy, step),
        noiseless_(problem, noiseless, step),
        populations_(noisy_.columns() - 1),
        frame_steps_(static_cast<int>((noisy_.plan().steps - 1) / settings_.records + 1)),
        shown_(settings_.show) {
    constexpr std::int64_t shown_by_default = 3;
    for (std::int64_t path = 0; settings_.show.empty() && path < std::min(shown_by_default, study_.paths);
         ++path) {
      shown_.push_back(path);
    }
    choose_pair();
    refuse_if_too_large();
  }

  Simulation run(Executor& executor) {
    for (int frame = 0; frame < noisy_.frame_count(frame_steps_); ++frame) {
      result_.times.push_back(noisy_.time_of(frame, frame_steps_));
    }
    for (const std::int64_t number : shown_) result_.paths.push_back(sample_path(executor, number));
    find_bands(executor);
    count_densities(executor);
    return std::move(result_);
  }

 private:
  void choose_pair() {
    std::vector<int> chosen;
    const std::vector<Population>& all = problem_.equations.populations;
    for (const Mention& name : settings_.pair) chosen.push_back(position_among(name, names_of(all), "species"));
    for (int p = 0; p < populations_; ++p) {
      if (all[p].is_whole) chosen.push_back(p);
    }
    if (chosen.size() >= 2) result_.pair = {chosen[0], chosen[1]};
  }

  void refuse_if_too_large() const {
    constexpr double most_cells = 5e7;
    constexpr double bytes_per_cell = 19;
    constexpr double most_values_in_a_frame = 5e7;
    const double frames = noisy_.frame_count(frame_steps_);
    const double cells =
        frames * (static_cast<double>(shown_.size()) * (3 + 3 * populations_) + 5 * populations_);
    if (cells > most_cells) {
      settings_.place.fail(
          fmt::format("{} records of {} paths would write about {:.1f} GB, past the limit of {:.1f} GB; thin "
                      "the output with --set simulate.records={:.0f}, or show fewer paths",
                      frames, shown_.size(), cells * bytes_per_cell / 1e9, most_cells * bytes_per_cell / 1e9,
                      std::max(1.0, frames * most_cells / cells / 10)));
    }
    const double values = static_cast<double>(study_.paths) * noisy_.columns();
    if (values > most_values_in_a_frame) {
      constexpr double bytes_per_value = 64;  // with its path's state
      Place{study_.place.file, "paths"}.fail(fmt::format(
          "quantiles need all {} paths in memory at once, about {:.1f} GB; use at most --set paths={:.0f}, or "
          "brink sweep, which has no such limit",
          study_.paths, values * bytes_per_value / 1e9, std::floor(most_values_in_a_frame / noisy_.columns())));
    }
  }

  SamplePath sample_path(Executor& executor, std::int64_t number) const {
    const std::vector<std::vector<double>> noisy = noisy_.one_path(executor, number, frame_steps_);
    const std::vector<std::vector<double>> noiseless = noiseless_.one_path(executor, number, frame_steps_);
    SamplePath path{number, noisy.back(), {}, {}};
    for (int p = 0; p < populations_; ++p) {
      path.noisy.push_back({noisy[p], noisy_.is_logarithm(p)});
      path.noiseless.push_back({noiseless[p], noiseless_.is_logarithm(p)});
    }
    return path;
  }

  // The first frame of a batch that is past the burn-in, counted within the batch.
  int first_averaged(int first, int frame_steps) const {
    return std::max(0, (noisy_.plan().burn_steps + frame_steps - 1) / frame_steps - first);
  }

  // The paths in the held frames from `from_frame` on that have not failed.
  static double sound_samples(Ensemble& ensemble, int from_frame) {
    return ensemble.histogram({0, false, -1e300, 1e300, 1}, std::nullopt, from_frame)[0];
  }

  // Two far quantiles come along, to set the range of each density.
  void find_bands(Executor& executor) {
    constexpr double far = 0.001;
    std::vector<double> probabilities(band_probabilities.begin(), band_probabilities.end());
    probabilities.insert(probabilities.end(), {far, 1 - far});
    std::vector quantiles(populations_, std::vector<std::vector<double>>(probabilities.size()));
    noisy_.run(executor, 0, study_.paths, frame_steps_, "bands", [&](Ensemble& ensemble, int first, int count) {
      for (int p = 0; p < populations_; ++p) {
        const std::vector<double> found = ensemble.quantiles(p, probabilities);
        for (std::size_t i = 0; i < found.size(); ++i)
          quantiles[p][i % probabilities.size()].push_back(found[i]);
      }
      if (first + count < std::ssize(result_.times)) return;
      result_.failed = static_cast<double>(study_.paths) - sound_samples(ensemble, count - 1);
    });
    const double tail = std::min(0.25, far * static_cast<double>(study_.paths));
    for (int p = 0; p < populations_; ++p) {
      result_.bands.emplace_back();
      for (std::size_t q = 0; q < band_probabilities.size(); ++q)
        result_.bands[p][q] = {quantiles[p][q], noisy_.is_logarithm(p)};
      add_density_axis(p, over_time(quantiles[p].end()[-2], tail), over_time(quantiles[p].back(), 1 - tail));
    }
  }

  double over_time(std::vector<double> values, double probability) const {
    values.erase(values.begin(), values.begin() + first_averaged(0, frame_steps_));
    std::erase_if(values, [](double value) { return std::isnan(value); });
    std::sort(values.begin(), values.end());
    return kernel::quantile_of_sorted(values.data(), static_cast<int>(values.size()), probability);
  }

  void add_density_axis(int population, double low, double high) {
    const bool stays_logarithm = noisy_.is_logarithm(population) && settings_.logarithmic;
    const bool exponentiate = noisy_.is_logarithm(population) && !stays_logarithm;
    if (exponentiate) {
      low = std::exp(low);
      high = std::exp(high);
    }
    if (!std::isfinite(high - low)) low = high = 0;
    // Some room on either side, also when every path sits at one value.
    const double margin = std::max({0.05 * (high - low), 1e-4 * std::abs(high), high == 0 ? 0.01 : 1e-300});
    low = low >= 0 && !stays_logarithm ? std::max(0.0, low - margin) : low - margin;
    const std::string& name = problem_.equations.populations[population].name;
    result_.axes.push_back({stays_logarithm ? "log(" + name + ")" : name, low, high + margin, settings_.bins});
    bins_.push_back({population, exponentiate, low, high + margin, settings_.bins});
  }

  // A second run of the same paths. With few of them it looks more often, so that one long path will do.
  void count_densities(Executor& executor) {
    constexpr double wanted_samples = 1e6;
    const double path_steps =
        static_cast<double>(study_.paths) * (noisy_.plan().steps - noisy_.plan().burn_steps);
    const int frame_steps = static_cast<int>(std::clamp<double>(path_steps / wanted_samples, 1, frame_steps_));
    const auto add = [](std::vector<double>& total, const std::vector<std::uint32_t>& counts) {
      total.resize(counts.size());
      for (std::size_t i = 0; i < counts.size(); ++i) total[i] += counts[i];
    };
    double samples = 0;
    result_.densities.resize(populations_);
    noisy_.run(executor, 0, study_.paths, frame_steps, "densities",
               [&](Ensemble& ensemble, int first, int count) {
                 const int from = first_averaged(first, frame_steps);
                 if (from >= count) return;
                 samples += sound_samples(ensemble, from);
                 for (int p = 0; p < populations_; ++p)
                   add(result_.densities[p], ensemble.histogram(bins_[p], std::nullopt, from));
                 if (!result_.pair) return;
                 add(result_.pair_density,
                     ensemble.histogram(bins_[result_.pair->first], bins_[result_.pair->second], from));
               });
    const auto width = [&](int p) { return (bins_[p].high - bins_[p].low) / bins_[p].count; };
    for (int p = 0; p < populations_; ++p) {
      for (double& density : result_.densities[p]) density /= samples * width(p);
    }
    for (double& density : result_.pair_density)
      density /= samples * width(result_.pair->first) * width(result_.pair->second);
  }

  const Problem& problem_;
  const StudyData& study_;
  const SimulateSettings& settings_;
  Recorder noisy_;
  Recorder noiseless_;
  int populations_;
  int frame_steps_;
  std::vector<std::int64_t> shown_;
  std::vector<kernel::Bins> bins_;
  Simulation result_;
};

std::string simulation_summary(const Simulation& simulation, const Problem& problem) {
  std::string text = fmt::format("{}; at t = {}, the median and the middle 95%:\n",
                                 counted(problem.study.paths, "path"), problem.study.time.end);
  for (std::size_t p = 0; p < simulation.bands.size(); ++p) {
    if (!problem.equations.populations[p].is_whole) continue;
    const auto last = [&](int q) { return simulation.bands[p][q].values().back(); };
    text += fmt::format("  {}: {:.4g} ({:.4g} to {:.4g})\n", problem.equations.populations[p].name, last(2),
                        last(0), last(4));
  }
  return text;
}

}  // namespace

Result simulate(const Study& study, const RunOptions& options) {
  const Attendance attendance(attending_to(options));
  const Outlook outlook(study.data(), {}, Outlook::Question::paths);
  StudyData data = outlook.study();
  data.accuracy.reset();
  data.measure.clear();
  if (data.time.burn_in == 0)
    data.time.burn_in = std::clamp(std::stod(fmt::format("{:.0e}", 2 * outlook.slowest().scales.settling_time)),
                                   data.time.end / 10, data.time.end / 2);
  const Problem problem(data, {});
  PathMeasures measures(problem.equations);
  ExtinctionCurves extinctions{add_extinction_cells(problem, measures)};
  const PathMeans path_means(problem, measures, true);
  const Experiment noiseless = noiseless_experiment(problem);
  const auto recorder_at = [&](double step) {
    return PathRecorder(problem, path_means.experiment(), noiseless, step);
  };
  recorder_at(data.time.step);  // which refuses a run that is too large, before any file is made
  check_simulation_columns(problem);
  Session session("simulate", study, problem, options,
                  static_cast<double>(problem.study.paths) * problem.study.time.end / problem.study.time.step);
  session.heed(outlook);
  if (!data.axes.empty())
    session.warn("simulate runs one point, and does not apply the study's sweep; choose the point with --set");
  session.executor().prepare({&path_means.experiment(), &noiseless});
  CheckedStep step = check_step(path_means, outlook, session.executor());
  if (step.check.outcome == Check::Outcome::failed)
    step.check.reason = "the paths and bands are off: " + step.check.reason;
  session.record_step(step.step, step.biases);
  session.record(step.check);
  Simulation simulation = recorder_at(step.step).run(session.executor());
  path_means.run(session.executor(), PointList::of(problem.parameters.grid()), step.step, "extinctions",
                 [&](std::int64_t /*index*/, const PointMeans& means) {
                   count_extinctions(measures, means.totals, extinctions);
                   // No mean is shown here, so the doubts about means do not apply.
                   for (const Check& check : means.checks) {
                     if (check.kind != Check::Kind::sample) session.record(check);
                   }
                 });
  simulation.extinctions = std::move(extinctions);
  if (simulation.failed > 0) {
    session.warn(
        fmt::format("{} of {} paths failed. They blew up, and leave the bands and densities from then on; {}",
                    simulation.failed, data.paths, failure_advice(data, step.step)));
  }
  return session.finish({.tables = simulation_tables(simulation, problem),
                         .figures = simulation_figures(simulation, problem),
                         .summary = simulation_summary(simulation, problem) + step.summary()});
}

}  // namespace brink
