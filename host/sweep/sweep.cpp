#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/session/session.hpp"
#include "host/session/wording.hpp"
#include "host/statistics/free_run.hpp"
#include "host/statistics/statistics.hpp"
#include "host/support/text.hpp"
#include "host/sweep/step_bias.hpp"
#include "host/sweep/sweep_figure.hpp"
#include "host/sweep/sweep_invasion.hpp"
#include "host/system/seasons.hpp"

namespace brink {
namespace {

void write_sweep_row(TableWriter& row, const Problem& problem, const FreeRun& run,
                     std::span<const Tally> tallies) {
  const auto paths = static_cast<double>(problem.study.paths);
  const double sound = FreeRun::sound_paths(tallies);
  row.integer("paths", paths);
  row.integer("failed", paths - sound);
  for (int p = 0; p < std::ssize(problem.equations.populations); ++p) {
    const std::string& name = problem.equations.populations[p].name;
    const Estimate mean = mean_of(tallies[FreeRun::mean(p)]);
    const Estimate final = mean_of(tallies[run.final(p)]);
    const Tally touched = run.touch(p) < 0 ? Tally{} : tallies[run.touch(p)];
    const double trials = run.touch(p) < 0 ? 0 : sound;
    const Interval share = wilson_interval(touched.count, trials);
    row.real(name, "_mean", mean.value);
    row.real(name, "_mean_se", mean.error);
    row.real(name, "_final", final.value);
    row.real(name, "_final_se", final.error);
    row.real(name, "_extinct", touched.count / trials);
    row.real(name, "_extinct_lo", share.low);
    row.real(name, "_extinct_hi", share.high);
    row.real(name, "_extinct_time", mean_of(touched).value);
  }
  for (int o = 0; o < std::ssize(problem.equations.observables); ++o) {
    // An average over only the paths where the helper stayed finite would be biased.
    const Tally& tally = tallies[run.observable(o)];
    const Estimate mean = mean_of(tally.count == sound ? tally : Tally{});
    row.real(problem.equations.observables[o].name, "_mean", mean.value);
    row.real(problem.equations.observables[o].name, "_mean_se", mean.error);
  }
}

void warn_of_gaps(const Table& table, const Problem& problem, Session& session) {
  const Grid& grid = problem.parameters.grid();
  const std::vector<double>& failed = table.column("failed").numbers;
  const auto worst = std::max_element(failed.begin(), failed.end());
  if (*worst > 0) {
    const std::string where =
        grid.axes.empty() ? "" : ", most at " + grid.describe(grid.point(worst - failed.begin()));
    session.warn(
        fmt::format("{:.0f} of {} paths failed{}. They blew up, and count as neither extinct nor alive; {}",
                    std::accumulate(failed.begin(), failed.end(), 0.0), problem.study.paths * grid.size(),
                    where, failure_advice(problem.study)));
  }
  for (const Observable& observable : problem.equations.observables) {
    const std::vector<double>& means = table.column(observable.name + "_mean").numbers;
    for (std::size_t row = 0; row < means.size(); ++row) {
      if (!std::isnan(means[row]) || failed[row] == static_cast<double>(problem.study.paths)) continue;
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

std::vector<StepBiasCheck::Reader> readers_of(const Problem& problem, const FreeRun& run) {
  std::vector<StepBiasCheck::Reader> readers;
  const auto add_mean = [&](const std::string& name, int tally) {
    readers.push_back(
        {name + "_mean", [tally](std::span<const Tally> block) { return mean_of(block[tally]).value; }});
  };
  for (int p = 0; p < std::ssize(problem.equations.populations); ++p) {
    const Population& population = problem.equations.populations[p];
    if (!population.is_whole) continue;
    add_mean(population.name, FreeRun::mean(p));
    if (run.touch(p) < 0) continue;
    readers.push_back({population.name + "_extinct", [tally = run.touch(p)](std::span<const Tally> block) {
                         return block[tally].count / FreeRun::sound_paths(block);
                       }});
  }
  for (int o = 0; o < std::ssize(problem.equations.observables); ++o)
    add_mean(problem.equations.observables[o].name, run.observable(o));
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
  std::string text = fmt::format("{} of {}, to t = {}\n", counted(problem.parameters.grid().size(), "point"),
                                 counted(problem.study.paths, "path"), problem.study.time.end);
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
    text += fmt::format("  {}:{}{}\n", population.name, describe("mean", population.name + "_mean"),
                        describe("share extinct", population.name + "_extinct"));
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
  std::optional<SweepInvasion> invasion;
  if (!data.invaders.empty()) invasion.emplace(problem, run);
  Measurements measurements = run.measurements();
  measurements.coupled = true;
  const Experiment experiment(problem, problem.equations, measurements);

  TableWriter writer("sweep", data.place, grid.size());
  const auto write_row = [&](std::size_t /*job*/, std::int64_t point, std::span<const Tally> tallies) {
    writer.start_row(grid, grid.point(point));
    write_sweep_row(writer, problem, run, tallies);
    if (invasion) invasion->write_columns(writer, point, tallies);
  };
  write_row(0, 0, std::vector<Tally>(experiment.recipe().tallies.size()));
  writer.clear();

  Session session("sweep", study, problem, options);
  for (const std::string& warning : outlook.warnings()) session.warn(warning);
  warn_of_part_of_a_season(problem, session);
  const std::string shortness = tell_if_too_short(problem, outlook, session);
  const Job job{plan_for(data.time, data.seed, experiment.recipe()), grid.size(),
                [&](std::int64_t point) { return grid.point(point); }, data.paths};
  if (invasion) invasion->measure(session, job);
  session.executor().run(experiment, {job}, "", write_row);
  if (invasion) invasion->warn_of_disagreements(session);

  Result result;
  const Table& table = result.tables.emplace_back(writer.take());
  warn_of_gaps(table, problem, session);
  StepBiasCheck biases(problem, outlook, table);
  biases.measure(session.executor(), experiment, false, readers_of(problem, run));
  if (invasion) invasion->measure_bias(session.executor(), biases);
  result.summary = sweep_summary(table, problem) + biases.report(session) + shortness;
  if (std::optional<Figure> figure = sweep_figure(table, problem, conditions))
    result.figures.push_back(std::move(*figure));
  return session.finish(std::move(result));
}

}  // namespace brink
