#include "host/commands/searching/search_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/session/wording.hpp"

namespace brink {

void write_interval(TableWriter& row, const std::string& parameter, const Crossing& crossing) {
  row.real(parameter, crossing.value);
  row.real(parameter, "_lo", crossing.low);
  row.real(parameter, "_hi", crossing.high);
}

void write_error_parts(TableWriter& row, const Verdict& verdict, double path_steps) {
  const Crossing& crossing = verdict.crossing;
  const TimeSpan& time = verdict.time;
  row.real("error_sampling", crossing.sampling);
  row.real("error_step", crossing.step);
  row.real("error_burn_in", crossing.burn_in);
  row.real("error_interpolation", crossing.interpolation);
  row.integer("paths", std::isnan(time.end) ? NAN : static_cast<double>(crossing.effort.all_paths()));
  row.real("time_step", time.step);
  row.real("time_end", std::isnan(time.end) ? NAN : tidied(time.end));
  row.integer("path_steps", std::round(path_steps));
}

std::string search_summary(const Table& table, const Grid& lines, const std::string& parameter,
                           const std::string& also) {
  constexpr std::size_t most_rows = 12;
  const std::size_t every = (table.rows() - 1) / most_rows + 1;
  std::string text = every > 1 ? fmt::format("{} rows, among them:\n", table.rows()) : "";
  for (std::size_t row = 0; row < table.rows(); row += every) {
    Point point;
    for (const Axis& axis : lines.axes) point.push_back(table.number(axis.name, row));
    text +=
        fmt::format("  {}{}{}", lines.describe(point), point.empty() ? "" : ": ", table.text("status", row));
    if (!std::isnan(table.number(parameter, row)))
      text += fmt::format(" at {} = {:.6g}", parameter, table.number(parameter, row));
    if (table.number(parameter + "_lo", row) < table.number(parameter + "_hi", row)) {
      text += fmt::format(" (95%: {:.6g} to {:.6g})", table.number(parameter + "_lo", row),
                          table.number(parameter + "_hi", row));
    }
    if (table.has("persists") && !table.text("persists", row).empty())
      text += ", persists " + table.text("persists", row);
    if (table.has("below") && table.column("below").type == Column::Type::text) {
      const bool changes = table.text("below", row) != table.text("above", row);
      text +=
          fmt::format(": {}{}", table.text("below", row), changes ? ", then " + table.text("above", row) : "");
    }
    if (!also.empty() && !std::isnan(table.number(also, row)))
      text += fmt::format(", {} {:.6g} (se {:.2g})", also, table.number(also, row),
                          table.number(also + "_se", row));
    text += "\n";
  }
  return text;
}

namespace {

std::string reason_for(const Problem& problem, const Line& line, const Verdict& verdict) {
  const Scales& scales = line.scales_at(verdict.trouble_at);
  const std::string where = fmt::format("near {} = {:.4g}", line.range.parameter.name, verdict.trouble_at);
  const Cause cause = verdict.crossing.limit;
  if (const std::string name = scales.first_that(Scales::Fate::grows);
      !name.empty() && cause != Cause::budget) {
    return fmt::format(
        "{}, '{}' grows without limit, so the system has no long-run state. Give it a term that limits it, or "
        "narrow the range",
        where, name);
  }
  switch (cause) {
    case Cause::restless:
      return where +
             ", a formula keeps changing with t, so the system has not settled, and never will. Take the trend "
             "out, or ask for a boundary with 'risk', which has a fixed end";
    case Cause::slow:
      if (!line.prober->traits().is_long_run) break;
      return fmt::format(
          "{}, the system has not settled within a horizon that the budget pays for{}. Its time scales run "
          "from {:.2g} to at least {:.2g}. "
          "Raise the search's 'budget', or treat what is slowest as a parameter",
          where,
          line.remarks.rising_resident.empty()
              ? ""
              : ", and '" + line.remarks.rising_resident + "' is still growing",
          1 / scales.rate, std::max(scales.slowest(), verdict.time.burn_in));
    case Cause::failures:
      return fmt::format(
          "{}, paths fail even at a much shorter step, so its bias cannot be checked. The equations may blow "
          "up, or have noise that outgrows a species; narrow the range{}",
          where,
          problem.study.precision == Precision::single ? ", or for populations past 1e38 set precision=double"
                                                       : "");
    case Cause::rounding:
      return fmt::format("{}, the interval is as narrow as rounding allows. Raise the search's 'tolerance'{}",
                         where,
                         problem.study.precision == Precision::single ? ", or set precision=double" : "");
    case Cause::flat:
      return where +
             ", what it follows is flat, so no one value stands out. A sweep over the interval shows its shape";
    case Cause::tie:
      return "its interval holds peaks whose heights cannot be told apart. Narrow the range to one of them";
    case Cause::budget:
      break;
  }
  if (verdict.lacks_check)
    return where +
           ", the budget could not pay for the checks of the step and of settling. Raise the search's 'budget'";
  return fmt::format(
      "its interval is the best reached in {:.2g} path-steps. Raise the search's 'budget' or its 'tolerance'",
      line.spent);
}

}  // namespace

std::vector<Check> checks_of(const Problem& problem, const Line& line, const std::vector<Verdict>& verdicts) {
  const std::string at = problem.parameters.grid().at(line.point);
  std::vector<Check> checks;
  checks.reserve(verdicts.size() + 1);
  for (const Verdict& verdict : verdicts) {
    checks.push_back(verdict.status != Verdict::Status::unresolved
                         ? Check::passed(Check::Kind::search)
                         : Check::failed(Check::Kind::search, fmt::format("the search is unresolved{}: {}", at,
                                                                          reason_for(problem, line, verdict))));
  }
  if (line.remarks.failed_share == 0) return checks;
  checks.push_back(Check::failed(
      Check::Kind::paths,
      fmt::format(
          "up to one path in a thousand failed{}, perhaps only in the runs at up to four times the step that "
          "measure its bias, and was left out; {}",
          at, failure_advice(problem.study, line.schedule.time_for(line.first_effort(line.range.to)).step))));
  return checks;
}

double finest_step(const Table& table, double otherwise) {
  double finest = NAN;
  for (const double step : table.column("time_step").numbers) finest = std::fmin(finest, step);
  return std::isnan(finest) ? otherwise : finest;
}

}  // namespace brink
