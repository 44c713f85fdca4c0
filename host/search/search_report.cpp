#include "host/search/search_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/analysis/wording.hpp"

namespace brink {

void write_interval(TableWriter& row, const std::string& parameter, const Crossing& crossing) {
  row.real(parameter, crossing.value);
  row.real(parameter, "_lo", crossing.low);
  row.real(parameter, "_hi", crossing.high);
}

void write_error_parts(TableWriter& row, const Crossing& crossing, const TimeSpan& time, double path_steps) {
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
    if (!also.empty() && !std::isnan(table.number(also, row)))
      text += fmt::format(", {} {:.6g} (se {:.2g})", also, table.number(also, row),
                          table.number(also + "_se", row));
    text += "\n";
  }
  return text;
}

void SearchTroubles::add(const Line& line, const std::vector<Crossing>& crossings, const Grid& lines) {
  const auto is_unresolved = [](const Crossing& crossing) {
    return crossing.status == Crossing::Status::unresolved;
  };
  if (line.is_unsettled) {
    unsettled_.add([&] {
      return fmt::format(
          "the search is unresolved{}: a much longer run gives another answer, so the system has not settled, "
          "and may never. Raise the search's 'budget' or time.step, or start nearer to the long-run state",
          lines.at(line.point));
    });
  } else if (std::any_of(crossings.begin(), crossings.end(), is_unresolved)) {
    const bool is_slow = std::any_of(crossings.begin(), crossings.end(),
                                     [](const Crossing& crossing) { return crossing.effort.stretch > 0; });
    unresolved_.add([&] {
      return fmt::format(
          "the search is unresolved{}: its interval is the best reached in {:.2g} path-steps{}. Raise the "
          "search's 'budget' or its 'tolerance'",
          lines.at(line.point), line.spent,
          is_slow ? ", and may be too narrow, since the system settles slowly" : "");
    });
  }
  if (!line.had_failures) return;
  failures_.add([&] {
    return fmt::format(
        "paths failed{}, perhaps only in the runs at up to four times the step that measure its bias. The "
        "search refined its step where more than one in a thousand did; {}",
        lines.at(line.point), failure_advice(line.study));
  });
}

void SearchTroubles::report(Session& session) const {
  unsettled_.report(session);
  unresolved_.report(session);
  failures_.report(session);
}

}  // namespace brink
