#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/commands/sweep/sweep_accuracy.hpp"
#include "host/commands/sweep/sweep_figure.hpp"
#include "host/commands/sweep/sweep_lifetimes.hpp"
#include "host/commands/sweep/sweep_measure.hpp"
#include "host/estimate/failures.hpp"
#include "host/estimate/invasion_rates.hpp"
#include "host/estimate/step_check.hpp"
#include "host/problem/seasons.hpp"
#include "host/session/session.hpp"
#include "host/session/wording.hpp"
#include "host/statistics/path_measures.hpp"
#include "host/statistics/statistics.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

void warn_of_gaps(const Table& table, const Problem& problem, const Experiment& experiment, double step,
                  Session& session) {
  const Grid& grid = problem.parameters.grid();
  const std::vector<double>& failed = table.column("failed").numbers;
  const std::vector<double>& paths = table.column("paths").numbers;
  const std::int64_t worst = std::max_element(failed.begin(), failed.end()) - failed.begin();
  if (failed[worst] > 0) {
    TimeSpan time = problem.study.time;
    time.step = table.has(step_column) ? table.number(step_column, worst) : step;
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

// An end that the study gives may be meant to catch a transient, so that draws a warning only with a burn-in.
std::string tell_if_too_short(const Problem& problem, const Outlook& outlook, Session& session) {
  const TimeSpan& time = problem.study.time;
  const Outlook::Sample& slowest = outlook.slowest();
  if (slowest.scales.fading_time <= (time.burn_in + time.end) / 2) return "";
  const std::string text =
      fmt::format("the model settles only by t = {:.2g}{}, so the means are no long-run values",
                  slowest.scales.fading_time, problem.parameters.grid().at(slowest.point));
  if (!problem.study.open.end && time.burn_in == 0) return "  " + text + "\n";
  session.record(
      Check::failed(Check::Kind::settling,
                    text + "; for those, set time.burn_in to that, and time.end to four times as much"));
  return "";
}

void write_means(TableWriter& row, const PathMeans& path_means, const PointMeans& means) {
  const double sound = PathMeasures::sound_paths(means.totals);
  row.integer("paths", static_cast<double>(means.paths));
  row.integer("failed", static_cast<double>(means.paths) - sound);
  const std::vector<Quantity>& quantities = path_means.quantities();
  const std::vector<Population>& populations = path_means.problem().equations.populations;
  std::size_t next = 0;
  const auto write_mean = [&] {
    row.real(quantities[next].column, means.answers[next].estimate.value);
    row.real(quantities[next].column, "_se", means.answers[next].estimate.error);
    ++next;
  };
  for (const Population& population : populations) {
    write_mean();
    write_mean();
    // A signed variable has no threshold, and these columns stay empty.
    const bool has_share = next < quantities.size() && quantities[next].kind == Quantity::Kind::share;
    const Tally touched = has_share ? means.totals[quantities[next++].tally] : Tally{};
    const double trials = has_share ? sound : 0;
    row.real(population.name, "_extinct", touched.count / trials);
    row.real(population.name, "_extinct_lo", wilson_interval(touched.count, trials).low);
    row.real(population.name, "_extinct_hi", wilson_interval(touched.count, trials).high);
    row.real(population.name, "_extinct_time", mean_of(touched).value);
  }
  while (next < quantities.size()) write_mean();
}

RateAnswers rates_for(InvasionRates& invasion, const Study& study, const Problem& problem,
                      const std::optional<double>& error, Executor& executor) {
  const Grid& grid = problem.parameters.grid();
  if (error) return invasion.to_accuracy(PointList::of(grid), study.data(), *error, executor);
  // A checked point takes about a million path-steps.
  const double path_steps =
      static_cast<double>(grid.size() * problem.study.paths) * problem.study.time.end / problem.study.time.step;
  return invasion.at_own_effort(
      PointList::of(grid), grid.sample(static_cast<std::int64_t>(std::clamp(path_steps / 1e7, 9.0, 4096.0))),
      executor);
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
        "  {}:{}{}{}\n", population.name,
        describe("mean", population.name + "_mean") +
            (problem.study.measure.empty() ? "" : describe("final", population.name + "_final")),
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
  const Attendance attendance(attending_to(options));
  const Outlook outlook(study.data(), {study.data().axes}, Outlook::Question::sweep);
  const StudyData& data = outlook.study();
  const Problem problem(data, {data.axes});
  const Grid& grid = problem.parameters.grid();
  const Conditions conditions(problem);
  PathMeasures measures(problem.equations, &data);
  const SweepLifetimes lifetimes(problem, measures);
  const PathMeans path_means(problem, measures);
  std::optional<InvasionRates> invasion;
  if (!data.invaders.empty() && data.measures("invasion_rate")) invasion.emplace(problem);
  std::optional<SweepAccuracy> accuracy;
  if (data.accuracy) accuracy.emplace(path_means, outlook);

  TableWriter writer("sweep", data.place, grid.size());
  RateAnswers rates{.by_point = {{}}};
  const auto write_row = [&](std::int64_t index, const PointMeans& means) {
    writer.start_row(grid, grid.point(index));
    write_means(writer, path_means, means);
    const RateAnswer& rate = rates.by_point[invasion ? index : 0];
    if (!data.invaders.empty()) writer.rate("invasion_rate", rate.estimate.value);
    if (!data.invaders.empty()) writer.real("invasion_rate_se", rate.estimate.error);
    if (accuracy) accuracy->write_columns(writer, means, rate.error);
    lifetimes.write_columns(writer, means.totals);
  };
  // A trial row finds faults in the columns before any work is done.
  write_row(0, {.totals = std::vector<Tally>(path_means.tally_count()),
                .answers = std::vector<Answer>(path_means.quantities().size())});
  check_measure(data, writer.table());
  writer.clear();

  constexpr double path_steps_to_an_accuracy = 1e7;  // at a usual point
  const double path_steps =
      accuracy ? path_steps_to_an_accuracy : static_cast<double>(data.paths) * data.time.end / data.time.step;
  Session session("sweep", study, problem, options, path_steps * static_cast<double>(grid.size()));
  Executor& executor = session.executor();
  executor.prepare({&path_means.experiment()});
  session.heed(outlook);
  const bool has_averages = std::ranges::any_of(path_means.quantities(), [](const Quantity& one) {
    return one.is_measured && one.kind == Quantity::Kind::average;
  });
  if (has_averages) warn_of_part_of_a_season(problem, session);
  std::string remarks = has_averages ? tell_if_too_short(problem, outlook, session) : "";
  if (invasion)
    rates =
        rates_for(*invasion, study, problem, accuracy ? accuracy->of_invasion_rate() : std::nullopt, executor);
  session.record(rates.checks);
  if (!rates.is_over_own_horizon)
    remarks += "  the invasion rate is a long-run value, with a step and a horizon of its own\n";

  std::int64_t rows = 0;
  const auto take = [&](std::int64_t /*index*/, const PointMeans& means) {
    session.record(means.checks);
    write_row(rows++, means);
  };
  CheckedStep step{data.time.step};
  const auto run = [&] {
    if (accuracy) {
      in_portions(PointList::of(grid), [&](const std::vector<Point>& points, const std::string& stage) {
        for (const PointMeans& means : accuracy->run().run(points, executor, stage)) take(rows, means);
      });
    } else {
      step = check_step(path_means, outlook, executor);
      session.record_step(step.step, step.biases);
      session.record(step.check);
      path_means.run(executor, PointList::of(grid), step.step, "", take);
    }
  };
  session.unless_stopped(run, [&] {
    Table so_far = writer.take();
    empty_what_is_not_measured(data, so_far);
    return so_far;
  });

  Result result;
  Table& table = result.tables.emplace_back(writer.take());
  warn_of_gaps(table, problem, path_means.experiment(), step.step, session);
  lifetimes.warn_of_censoring(table, session);
  empty_what_is_not_measured(data, table);
  result.summary =
      sweep_summary(table, problem) + (accuracy ? accuracy->report(table, session) : step.summary()) + remarks;
  if (std::optional<Figure> figure = sweep_figure(table, problem, conditions))
    result.figures.push_back(std::move(*figure));
  return session.finish(std::move(result));
}

}  // namespace brink
