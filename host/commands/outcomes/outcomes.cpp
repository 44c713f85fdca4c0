#include <fmt/core.h>

#include "host/commands/outcomes/outcome_figure.hpp"
#include "host/session/session.hpp"
#include "host/session/table_writer.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

class OutcomeTables {
 public:
  // A row of each finds faults in the columns' names before any work is done.
  explicit OutcomeTables(const Web& web)
      : web_(web),
        grid_(web.problem().parameters.grid()),
        outcomes_("outcomes", web.problem().study.place, grid_.size()),
        invasions_("invasions", web.problem().study.place, grid_.size()),
        edges_("edges", web.problem().study.place, 1),
        shares_("shares", web.problem().study.place, 1) {
    const KnownRate rate;
    add(grid_.point(0), Outcome{.rates = {{{}, &rate}}});
    add(grid_.point(0), Shares{{{"", 0}}});
    add({{grid_.point(0), grid_.axes.size(), {}, {}, {}, 0}, {}});
    for (TableWriter* writer : {&outcomes_, &invasions_, &edges_, &shares_}) writer->clear();
  }

  void add(const Point& point, const Outcome& outcome) {
    outcomes_.start_row(grid_, point);
    outcomes_.text("outcome", outcome.name(web_));
    outcomes_.text("status", outcome.is_found() ? "found" : "unresolved");
    outcomes_.text("warning", outcome.doubt);
    for (const auto& [invasion, rate] : outcome.rates) {
      invasions_.start_row(grid_, point);
      invasions_.text("community", web_.name_of(invasion.residents));
      invasions_.text("invaders", web_.name_of(invasion.invaders));
      invasions_.rate("invasion_rate", rate->value);
      invasions_.real("invasion_rate_lo", rate->value - rate->error);
      invasions_.real("invasion_rate_hi", rate->value + rate->error);
      invasions_.text("mostly", invasion.mostly == 0 ? "" : web_.name_of(invasion.mostly));
    }
  }

  void add(const Border& border) {
    const Gap& gap = border.gap;
    const Crossing& crossing = border.verdict.crossing;
    const auto on_axis = [&](std::size_t axis, double value) {
      return axis == gap.axis ? value : gap.point[axis];
    };
    edges_.start_row();
    for (std::size_t a = 0; a < grid_.axes.size(); ++a)
      edges_.real(grid_.axes[a].name, on_axis(a, crossing.value));
    for (std::size_t a = 0; a < grid_.axes.size(); ++a) {
      edges_.real(grid_.axes[a].name, "_lo", on_axis(a, crossing.low));
      edges_.real(grid_.axes[a].name, "_hi", on_axis(a, crossing.high));
    }
    edges_.text("parameter", gap.axis < grid_.axes.size() ? grid_.axes[gap.axis].name : "");
    edges_.text("below", gap.below.name(web_));
    edges_.text("above", gap.above.name(web_));
    edges_.text("status", border.verdict.status_name());
  }

  void add(const Point& point, const Shares& shares) {
    for (const auto& [name, paths] : shares.paths) {
      const Interval interval = wilson_interval(paths, shares.all_paths);
      shares_.start_row(grid_, point);
      shares_.text("outcome", name);
      shares_.real("share", paths / shares.all_paths);
      shares_.real("share_lo", interval.low);
      shares_.real("share_hi", interval.high);
      shares_.integer("paths", shares.all_paths);
      shares_.real("time_end", shares.end);
    }
  }

  std::vector<Table> take() { return {outcomes_.take(), invasions_.take(), edges_.take(), shares_.take()}; }

 private:
  const Web& web_;
  const Grid& grid_;
  TableWriter outcomes_;
  TableWriter invasions_;
  TableWriter edges_;
  TableWriter shares_;
};

std::string summary_of_a_point(const OutcomeMap& map, const std::map<std::size_t, Shares>& shares) {
  const Outcome& outcome = map.outcomes()[0];
  std::string text =
      fmt::format("outcome: {}{}\n", outcome.name(map.web()), outcome.is_found() ? "" : " (unresolved)");
  for (const auto& [invasion, rate] : outcome.rates) {
    text += fmt::format("  {}: {}", map.book().name_of(invasion),
                        std::isnan(rate->value) ? "no rate" : fmt::format("{:+.4g}", rate->value));
    if (std::isfinite(rate->error))
      text += fmt::format(" (95%: {:.4g} to {:.4g})", rate->value - rate->error, rate->value + rate->error);
    text += std::isfinite(rate->value) && std::isnan(rate->error) ? " (not settled)\n" : "\n";
  }
  for (const auto& entry : shares) {
    for (const auto& [name, paths] : entry.second.paths)
      text += fmt::format("  from the study's start, {} on {:.1f}% of paths\n", name,
                          100 * paths / entry.second.all_paths);
  }
  return text;
}

std::string summary_of_a_map(const OutcomeMap& map) {
  std::map<std::string, std::int64_t> counts;
  for (const Outcome& outcome : map.outcomes())
    ++counts[outcome.is_found() ? outcome.name(map.web()) : "unresolved"];
  std::string text =
      fmt::format("{}, and {} on borders\n", counted(map.grid().size(), "point"), map.borders().size());
  for (const auto& [name, count] : counts) text += fmt::format("  {}: {}\n", name, counted(count, "point"));
  return text;
}

}  // namespace

Result outcomes(const Study& study, const RunOptions& options) {
  const Attendance attendance(attending_to(options));
  constexpr double path_steps_at_a_point = 2e6;
  const Grid grid{study.data().axes};
  if (grid.size() > limits::points_of_outcomes)
    study.data().place.fail(fmt::format(
        "{} points are past the limit of {} for outcomes; use fewer, since borders are located between them",
        grid.size(), limits::points_of_outcomes));
  const Outlook outlook(study.data(), grid, Outlook::Question::long_run);
  const Problem problem(outlook.study(), grid);
  const Conditions conditions(problem);
  Web web(problem);
  OutcomeTables tables(web);

  Session session("outcomes", study, problem, options,
                  path_steps_at_a_point * static_cast<double>(grid.size()));
  session.heed(outlook);
  OutcomeMap map(web, session.executor(), grid);
  std::map<std::size_t, Shares> shares;
  session.unless_stopped(
      [&] {
        map.run();
        shares = map.shares();
      },
      [&] {
        const std::vector<Outcome>& known = map.outcomes_so_far();
        for (std::size_t i = 0; i < known.size(); ++i) tables.add(map.points()[i], known[i]);
        return tables.take()[0];
      });
  session.record(map.checks());
  for (std::size_t i = 0; i < map.points().size(); ++i) tables.add(map.points()[i], map.outcomes()[i]);
  for (const Border& border : map.borders()) tables.add(border);
  for (const auto& [i, one] : shares) tables.add(map.points()[i], one);
  return session.finish(
      {.tables = tables.take(),
       .figures = {outcome_figure("outcomes", map, conditions)},
       .summary = grid.size() == 1 ? summary_of_a_point(map, shares) : summary_of_a_map(map)});
}

}  // namespace brink
