#include "host/sweep/sweep_accuracy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/support/text.hpp"

namespace brink {
namespace {

std::optional<double> error_asked_of(const Accuracy& accuracy, const std::string& column, bool is_average) {
  for (const Accuracy::OfColumn& named : accuracy.columns) {
    if (named.column.name == column) return named.error;
  }
  return is_average ? accuracy.of_averages : std::nullopt;
}

std::vector<AccurateRun::Goal> goals_of(const StudyData& study, const SweepColumns& columns) {
  std::vector<AccurateRun::Goal> goals;
  std::vector<std::string> names;
  for (const SweepColumns::Measure& measure : columns.measures()) {
    names.push_back(measure.column);
    if (const auto error = error_asked_of(*study.accuracy, measure.column,
                                          measure.kind == SweepColumns::Measure::Kind::average))
      goals.push_back({measure, *error});
  }
  if (!study.invaders.empty()) names.emplace_back("invasion_rate");
  for (const auto& [column, error] : study.accuracy->columns) {
    if (index_of(names, column.name) >= 0) continue;
    if (column.name == "invasion_rate")
      column.place.fail(
          R"(there is no invasion rate without invaders; add "invaders": ["y"], naming your species)");
    column.place.fail(fmt::format("'{}' is no column that can have an accuracy; {}Those that can: {}.",
                                  column.name, did_you_mean(column.name, names), join(names)));
  }
  return goals;
}

}  // namespace

void in_portions(const Grid& grid,
                 const std::function<void(const std::vector<Point>&, std::int64_t, const std::string&)>& work) {
  constexpr std::int64_t at_once = 4096;
  for (std::int64_t first = 0; first < grid.size(); first += at_once) {
    std::vector<Point> points;
    for (std::int64_t i = first; i < std::min(first + at_once, grid.size()); ++i)
      points.push_back(grid.point(i));
    work(points, first,
         grid.size() > at_once ? fmt::format(" from point {} of {}", first + 1, grid.size()) : "");
  }
}

SweepAccuracy::SweepAccuracy(const Problem& problem, const Outlook& outlook, const Experiment& experiment,
                             const SweepColumns& columns)
    : problem_(problem), run_(problem, outlook, experiment, columns, goals_of(problem.study, columns)) {
  if (!problem.study.invaders.empty())
    of_invasion_rate_ = error_asked_of(*problem.study.accuracy, "invasion_rate", true);
}

void SweepAccuracy::run(Executor& executor,
                        const std::function<void(std::int64_t, const AccurateRun::Outcome&)>& sink) const {
  in_portions(problem_.parameters.grid(),
              [&](const std::vector<Point>& points, std::int64_t index, const std::string& stage) {
                for (const AccurateRun::Outcome& outcome : run_.run(points, executor, stage))
                  sink(index++, outcome);
              });
}

void SweepAccuracy::write_columns(TableWriter& row, const AccurateRun::Outcome& outcome,
                                  double invasion_error) const {
  for (std::size_t g = 0; g < run_.goals().size(); ++g)
    row.real(run_.goals()[g].measure.column, "_error", outcome.errors.empty() ? NAN : outcome.errors[g]);
  if (of_invasion_rate_) row.real("invasion_rate_error", invasion_error);
  row.real(step_column, outcome.plan.step);
}

std::string SweepAccuracy::report(const Table& table, Session& session) const {
  const Grid& grid = problem_.parameters.grid();
  std::vector<std::pair<std::string, double>> asked;
  for (const AccurateRun::Goal& goal : run_.goals()) asked.emplace_back(goal.measure.column, goal.error);
  if (of_invasion_rate_) asked.emplace_back("invasion_rate", *of_invasion_rate_);
  std::set<std::int64_t> short_rows;
  std::string worst;
  double worst_ratio = 1;
  for (const auto& [column, wanted] : asked) {
    const std::vector<double>& errors = table.column(column + "_error").numbers;
    for (std::int64_t row = 0; row < std::ssize(errors); ++row) {
      const double ratio = std::isnan(errors[row]) ? INFINITY : errors[row] / wanted;
      if (ratio > 1) short_rows.insert(row);
      if (!(ratio > worst_ratio)) continue;
      worst_ratio = ratio;
      const bool is_rounding =
          problem_.study.precision == Precision::single && wanted < 1e-5 * std::abs(table.number(column, row));
      worst =
          std::isinf(ratio)
              ? fmt::format("{} has no error that can be stated{}, since paths failed or it does not settle",
                            column, grid.at(grid.point(row)))
              : fmt::format("{} is known to {:.2g}, not {}{}. Ask for less, or {}", column, errors[row], wanted,
                            grid.at(grid.point(row)),
                            is_rounding ? "set precision=double"
                                        : fmt::format("raise accuracy.budget from {:.1g}",
                                                      problem_.study.accuracy->budget));
    }
  }
  if (!short_rows.empty())
    session.warn(fmt::format("{} of {} fell short of the accuracy; at worst, {}", short_rows.size(),
                             counted(grid.size(), "point"), worst));
  const auto [shortest, longest] = std::ranges::minmax(table.column(step_column).numbers);
  session.record_step(shortest);
  return fmt::format("  accuracy reached at {} of {}, by {} with {}\n", grid.size() - std::ssize(short_rows),
                     counted(grid.size(), "point"), problem_.study.scheme_name,
                     shortest == longest ? fmt::format("the step {:.3g}", shortest)
                                         : fmt::format("steps from {:.3g} to {:.3g}", shortest, longest));
}

}  // namespace brink
