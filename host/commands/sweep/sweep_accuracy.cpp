#include "host/commands/sweep/sweep_accuracy.hpp"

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

std::vector<AccurateRun::Goal> goals_of(const StudyData& study, const std::vector<Quantity>& quantities) {
  std::vector<AccurateRun::Goal> goals;
  std::vector<std::string> names;
  for (const Quantity& quantity : quantities) {
    if (const auto error = error_asked_of(*study.accuracy, quantity.column,
                                          quantity.kind == Quantity::Kind::average && quantity.is_measured))
      goals.push_back({names.size(), *error});
    names.push_back(quantity.column);
  }
  if (!study.invaders.empty()) names.emplace_back("invasion_rate");
  for (const auto& [column, error] : study.accuracy->columns) {
    if (!study.measures(column.name))
      column.place.fail(fmt::format("'{}' is not measured; add it to 'measure'", column.name));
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

SweepAccuracy::SweepAccuracy(const PathMeans& means, const Outlook& outlook)
    : problem_(means.problem()),
      quantities_(means.quantities()),
      run_(means, outlook, goals_of(problem_.study, quantities_)) {
  if (!problem_.study.invaders.empty())
    of_invasion_rate_ =
        error_asked_of(*problem_.study.accuracy, "invasion_rate", problem_.study.measures("invasion_rate"));
}

void SweepAccuracy::write_columns(TableWriter& row, const PointMeans& means, double invasion_error) const {
  for (const AccurateRun::Goal& goal : run_.goals())
    row.real(quantities_[goal.quantity].column, "_error", means.answers[goal.quantity].error);
  if (of_invasion_rate_) row.real("invasion_rate_error", invasion_error);
  row.real(step_column, means.step);
}

std::string SweepAccuracy::report(const Table& table, Session& session) const {
  const Grid& grid = problem_.parameters.grid();
  std::vector<std::pair<std::string, double>> asked;
  for (const AccurateRun::Goal& goal : run_.goals())
    asked.emplace_back(quantities_[goal.quantity].column, goal.error);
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
      worst = std::isinf(ratio)
                  ? fmt::format("{} has no error that can be stated{}", column, grid.at(grid.point(row)))
                  : fmt::format("{} is known to {:.2g}, not {}{}. Ask for less, or {}", column, errors[row],
                                wanted, grid.at(grid.point(row)),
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
