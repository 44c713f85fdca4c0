#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/session/session.hpp"
#include "host/session/wording.hpp"
#include "host/statistics/free_run.hpp"
#include "host/statistics/statistics.hpp"
#include "host/support/text.hpp"
#include "host/sweep/failures.hpp"
#include "host/sweep/step_bias.hpp"
#include "host/sweep/sweep_accuracy.hpp"
#include "host/sweep/sweep_figure.hpp"
#include "host/sweep/sweep_invasion.hpp"
#include "host/sweep/sweep_lifetimes.hpp"
#include "host/system/seasons.hpp"

namespace brink {
namespace {

void warn_of_gaps(const Table& table, const Problem& problem, const Experiment& experiment, Session& session) {
  const Grid& grid = problem.parameters.grid();
  const std::vector<double>& failed = table.column("failed").numbers;
  const std::vector<double>& paths = table.column("paths").numbers;
  const std::int64_t worst = std::max_element(failed.begin(), failed.end()) - failed.begin();
  if (failed[worst] > 0) {
    TimeSpan time = problem.study.time;
    if (table.has(step_column)) time.step = table.number(step_column, worst);
    session.warn(fmt::format("{:.0f} of {:.0f} paths failed{}.{} They count as neither extinct nor alive; {}",
                             std::accumulate(failed.begin(), failed.end(), 0.0),
                             std::accumulate(paths.begin(), paths.end(), 0.0),
                             grid.axes.empty() ? "" : ", most at " + grid.describe(grid.point(worst)),
                             first_failure(problem, experiment, grid.point(worst),
                                           plan_for(time, problem.study.seed, experiment.recipe()),
                                           static_cast<std::int64_t>(paths[worst])),
                             failure_advice(problem.study, time.step)));
  }
  for (const Observable& observable : problem.equations.observables) {
    const std::vector<double>& means = table.column(observable.name + "_mean").numbers;
    for (std::size_t row = 0; row < means.size(); ++row) {
      if (!std::isnan(means[row]) || failed[row] == paths[row]) continue;
      session.warn(fmt::format(
          "the helper '{}' is not finite on some paths, so its average is left empty there", observable.name));
      break;
    }
  }
}

// The time averages follow the study's own calendar, so unlike an invasion rate they feel a period cut short.
void warn_of_part_of_a_season(const Problem& problem, Session& session) {
  constexpr double enough_periods = 10;
  const Grid& grid = problem.parameters.grid();
  const TimeSpan& time = problem.study.time;
  const Seasons seasons(problem);
  for (const std::int64_t index : {std::int64_t{0}, grid.size() - 1}) {
    const double period = seasons.period_at(grid.point(index));
    const double periods = (time.end - time.burn_in) / period;
    if (periods >= enough_periods || std::abs(periods - std::round(periods)) < 0.01 * periods) continue;
    return session.warn(
        fmt::format("the time averages cover {:.3g} periods of {:.6g}{}, so they favour some seasons; "
                    "make time.end - time.burn_in a whole number of periods",
                    periods, period, grid.at(grid.point(index))));
  }
}

std::vector<StepBiasCheck::Reader> readers_of(const SweepColumns& columns) {
  std::vector<StepBiasCheck::Reader> readers;
  for (const SweepColumns::Measure& measure : columns.measures()) {
    if (measure.is_whole && measure.kind != SweepColumns::Measure::Kind::final)
      readers.push_back(
          {measure.column, [measure](std::span<const Tally> block) { return measure.plain(block); }});
  }
  return readers;
}

// An end that the study gives may be meant to catch a transient, so only the default one draws a warning.
std::string tell_if_too_short(const Problem& problem, const Outlook& outlook, Session& session) {
  const TimeSpan& time = problem.study.time;
  const Outlook::Sample& slowest = outlook.slowest();
  if (slowest.scales.settling_time <= (time.burn_in + time.end) / 2) return "";
  const std::string text =
      fmt::format("the model settles only by t = {:.2g}{}, so the means are no long-run values",
                  slowest.scales.settling_time, problem.parameters.grid().at(slowest.point));
  if (problem.study.open.end)
    session.warn(text + "; for those, set time.burn_in to that, and time.end to four times as much");
  return problem.study.open.end ? "" : "  " + text + "\n";
}

std::string sweep_summary(const Table& table, const Problem& problem) {
  const auto [fewest, most] = std::ranges::minmax(table.column("paths").numbers);
  std::string text = fmt::format("{} of {}{}, to t = {}\n", counted(problem.parameters.grid().size(), "point"),
                                 fewest == most ? "" : fmt::format("{:.0f} to ", fewest),
                                 counted(static_cast<std::int64_t>(most), "path"), problem.study.time.end);
  const auto describe = [&](const std::string& label, const std::string& name) {
    std::vector<double> values = table.column(name).numbers;
    std::erase_if(values, [](double value) { return std::isnan(value); });
    if (values.empty()) return std::string();
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    if (*low != *high) return fmt::format("  {} {:.4g} to {:.4g}", label, *low, *high);
    const double error = table.has(name + "_se") ? table.number(name + "_se") : NAN;
    return fmt::format("  {} {:.5g}", label, *low) + (error > 0 ? fmt::format(" (se {:.2g})", error) : "");
  };
  for (const Population& population : problem.equations.populations) {
    if (!population.is_whole) continue;
    text += fmt::format(
        "  {}:{}{}{}\n", population.name, describe("mean", population.name + "_mean"),
        describe("share extinct", population.name + "_extinct"),
        table.has(population.name + "_lifetime") ? describe("lifetime", population.name + "_lifetime") : "");
  }
  for (const Mention& helper : problem.study.model.observe) {
    text += fmt::format("  {}:{}\n", helper.name, describe("mean", helper.name + "_mean"));
  }
  if (table.has("invasion_rate")) text += describe("invasion rate", "invasion_rate") + "\n";
  return text;
}

}  // namespace

Result sweep(const Study& study, const RunOptions& options) {
  const Outlook outlook(study.data(), {study.data().axes}, Outlook::Question::sweep);
  const StudyData& data = outlook.study();
  const Problem problem(data, {data.axes});
  const Grid& grid = problem.parameters.grid();
  const Conditions conditions(problem);
  FreeRun run(problem.equations);
  const SweepColumns columns(problem, run);
  const SweepLifetimes lifetimes(problem, run);
  std::optional<SweepInvasion> invasion;
  if (!data.invaders.empty()) invasion.emplace(problem, run);
  Measurements measurements = run.measurements();
  measurements.coupled = true;
  if (data.accuracy)
    measurements.calm_rate = [rate = AccurateRun::calm_rate_for(outlook)](const Point&) { return rate; };
  const Experiment experiment(problem, problem.equations, measurements);
  std::optional<SweepAccuracy> accuracy;
  if (data.accuracy) accuracy.emplace(problem, outlook, experiment, columns);

  const Job job{plan_for(data.time, data.seed, experiment.recipe()),
                grid.size(),
                [&](std::int64_t point) { return grid.point(point); },
                data.paths,
                0,
                ControlledMeans::folds};
  const std::size_t width = experiment.recipe().tallies.size();
  TableWriter writer("sweep", data.place, grid.size());
  const auto write_row = [&](std::int64_t index, const AccurateRun::Outcome& outcome) {
    const Point point = grid.point(index);
    writer.start_row(grid, point);
    columns.write(writer, point, outcome.paths, outcome.by_fold);
    if (invasion) invasion->write_columns(writer, index, totals_of(outcome.by_fold, width), outcome.plan);
    if (accuracy) accuracy->write_columns(writer, outcome, invasion ? invasion->error_at(index) : NAN);
    lifetimes.write_columns(writer, totals_of(outcome.by_fold, width));
  };
  write_row(0, {job.plan, 0, std::vector<Tally>(ControlledMeans::folds * width)});
  writer.clear();

  constexpr double path_steps_to_an_accuracy = 1e7;  // at a usual point
  Session session(
      "sweep", study, problem, options,
      data.accuracy ? path_steps_to_an_accuracy * static_cast<double>(grid.size()) : job.path_steps());
  session.heed(outlook);
  warn_of_part_of_a_season(problem, session);
  const std::string shortness = tell_if_too_short(problem, outlook, session);
  if (accuracy && accuracy->of_invasion_rate()) {
    invasion->refine(session, study.data(), *accuracy->of_invasion_rate());
  } else if (invasion) {
    invasion->measure(session, job);
  }
  if (accuracy) {
    accuracy->run(session.executor(), write_row);
  } else {
    session.executor().run(experiment, {job}, "",
                           [&](std::size_t /*job*/, std::int64_t index, std::span<const Tally> by_fold) {
                             write_row(index, {job.plan, job.paths, {by_fold.begin(), by_fold.end()}});
                           });
  }
  if (invasion) invasion->warn_of_disagreements(session);

  Result result;
  const Table& table = result.tables.emplace_back(writer.take());
  warn_of_gaps(table, problem, experiment, session);
  lifetimes.warn_of_censoring(table, session);
  result.summary = sweep_summary(table, problem);
  if (accuracy) result.summary += accuracy->report(table, session);
  if (!accuracy || (invasion && !accuracy->of_invasion_rate())) {
    StepBiasCheck biases(problem, outlook, table);
    if (!accuracy) biases.measure(session.executor(), experiment, false, readers_of(columns));
    if (invasion) invasion->measure_bias(session.executor(), biases);
    result.summary += biases.report(session);
  }
  result.summary += shortness;
  if (std::optional<Figure> figure = sweep_figure(table, problem, conditions))
    result.figures.push_back(std::move(*figure));
  return session.finish(std::move(result));
}

}  // namespace brink
