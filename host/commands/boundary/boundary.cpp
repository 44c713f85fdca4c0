#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "brink/errors.hpp"
#include "host/commands/boundary/outcome_rows.hpp"
#include "host/commands/outcomes/outcome_figure.hpp"
#include "host/commands/searching/search_figures.hpp"
#include "host/commands/searching/search_report.hpp"
#include "host/estimate/path_simulators.hpp"
#include "host/outlook/outlook.hpp"
#include "host/search/side_checks.hpp"
#include "host/session/session.hpp"

namespace brink {
namespace {

const BoundaryQuestion& boundary_question(const StudyData& study) {
  if (!study.boundary) {
    study.place.fail(
        R"(the key 'boundary' is missing; add one such as "boundary": {"parameter": "sigma2", "from": 0, )"
        R"("to": 2, "tolerance": 0.002})");
  }
  return *study.boundary;
}

std::vector<int> species_at_risk(const Problem& problem, const BoundaryQuestion& question) {
  std::vector<int> members = invaders_of(problem);
  if (question.species) {
    const Population& population = problem.population(*question.species);
    members = population.members;
    if (problem.equations.is_signed(population))
      question.species->place.fail("a signed variable has no threshold");
  } else if (members.empty() && problem.study.model.initial.size() == 1 &&
             problem.equations.signed_species().none()) {
    members = problem.equations.populations[0].members;
  }
  if (members.empty())
    Place{problem.study.place.file, "boundary"}.fail(R"(say whose risk it is, such as "species": "y")");
  return members;
}

void write_boundary_row(TableWriter& writer, const Grid& lines, const Point& point,
                        const BoundaryQuestion& question, const OutcomeRow& row) {
  const int sign_below = row.verdict.crossing.sign_below;
  writer.start_row(lines, point);
  write_interval(writer, question.range.parameter.name, row.verdict.crossing);
  writer.text("status", row.verdict.status_name());
  writer.text("persists", sign_below == 0 ? "" : (sign_below > 0 ? "below" : "above"));
  write_error_parts(writer, row.verdict, row.path_steps);
  writer.text("warning", row.warning);
}

bool says_persists(const std::vector<Verdict>& verdicts, double value) {
  for (const Verdict& verdict : verdicts) {
    if (value <= verdict.crossing.high) return value < verdict.crossing.low && verdict.crossing.sign_below > 0;
  }
  return verdicts.back().status == Verdict::Status::persists || verdicts.back().crossing.sign_below < 0;
}

Result boundary_of_outcomes(const Study& study, const RunOptions& options, const Problem& problem,
                            const Outlook& outlook) {
  const BoundaryQuestion& question = boundary_question(problem.study);
  const Grid lines = lines_of(problem.parameters.grid());
  const Conditions conditions(problem);
  Web web(problem);
  TableWriter writer("boundary", problem.study.place, lines.size());
  const auto write = [&](std::int64_t line, const OutcomeRow& row) {
    write_boundary_row(writer, lines, lines.point(line), question, row);
    writer.text("below", row.below);
    writer.text("above", row.above);
  };
  write(0, {});
  writer.clear();

  Session session("boundary", study, problem, options, usual_path_steps(problem.parameters.grid()));
  session.heed(outlook);
  OutcomeMap map(web, session.executor(), scanned(lines, question.range), question.range);
  session.unless_stopped(
      [&] { map.run(); },
      [&] {
        const std::vector<Outcome>& known = map.outcomes_so_far();
        for (std::int64_t i = 1; i < std::ssize(known); ++i) {
          const std::string below = known[i - 1].name(web);
          const std::string above = known[i].name(web);
          const Crossing between{.low = map.points()[i - 1].back(), .high = map.points()[i].back()};
          if (i % question.range.scan != 0 && below != above && !below.empty() && !above.empty())
            write(i / question.range.scan, {.verdict = {.crossing = between}, .below = below, .above = above});
        }
        return writer.take();
      });
  for (std::int64_t line = 0; line < lines.size(); ++line) {
    for (const OutcomeRow& row : rows_of_line(map, line)) write(line, row);
  }
  Result result{{writer.take()}, {outcome_figure("boundary", map, conditions)}};
  // A value that is in doubt only for lying on a border leaves no row unresolved.
  const bool is_in_doubt = std::ranges::count(result.tables[0].column("status").texts, "unresolved") > 0;
  for (const Check& check : map.checks()) {
    if (is_in_doubt || check.kind != Check::Kind::search) session.record(check);
  }
  result.summary = search_summary(result.tables[0], lines, question.range.parameter.name);
  return session.finish(std::move(result));
}

class BoundarySearch {
 public:
  explicit BoundarySearch(const Problem& problem)
      : problem_(problem),
        question_(boundary_question(problem.study)),
        lines_(lines_of(problem.parameters.grid())),
        writer_("boundary", problem.study.place, lines_.size()) {
    if (question_.risk) {
      simulator_ =
          std::make_unique<RiskSimulator>(problem, species_at_risk(problem, question_), *question_.risk);
    } else {
      simulator_ = std::make_unique<InvasionSimulator>(problem);
      free_runs_.emplace(problem, problem.equations, std::vector<std::vector<int>>{invaders_of(problem)});
    }
    picture_.scan = spaced_values(question_.range.from, question_.range.to, question_.range.scan);
    write_row(lines_.point(0), {}, 0, "");
    writer_.clear();
  }

  void run(Session& session) {
    simulator_->use(session.executor());
    session.executor().prepare({&simulator_->experiment()});
    if (free_runs_) session.executor().prepare({&free_runs_->experiment()});
    const Prober prober(*simulator_);
    for_many_lines_at_once(
        problem_.study, lines_, question_.range, prober,
        [&](std::vector<Line>& lines, const std::string& stage) {
          std::vector<std::vector<Verdict>> verdicts;
          for (const Findings& findings : search_lines(
                   lines, [&](const Line&) { return picture_.scan; }, prober, stage)) {
            verdicts.push_back(judge(findings, question_.range.tolerance));
            picture_.lines.push_back({findings.scan->first_look(), {}});
            for (const Verdict& verdict : verdicts.back()) {
              if (!std::isnan(verdict.crossing.low))
                picture_.lines.back().crossings.push_back(verdict.crossing);
            }
            const Line& line = findings.line();
            usual_step_ = line.schedule.time_for(findings.scan->stations()[0].effort).step;
          }
          std::vector<std::vector<std::vector<Check>>> sides(lines.size());
          if (free_runs_) sides = check_sides(lines, verdicts, *free_runs_, session.executor());
          for (std::size_t i = 0; i < lines.size(); ++i) {
            const std::vector<OutcomeRow> rows = corrected(lines[i], verdicts[i], session.executor());
            rows.empty()
                ? record(lines[i], verdicts[i], sides[i], session)
                : record(lines[i], rows, picture_.lines[picture_.lines.size() - lines.size() + i], session);
          }
        },
        [&](const Line& line, const Crossing& crossing) {
          write_row(line.point, {.crossing = crossing}, line.spent, "");
        });
  }

  Table rows_so_far() { return writer_.take(); }

  Result result(const Conditions& conditions, Session& session) {
    Result result{{writer_.take()}};
    if (problem_.study.open.step) session.record_step(finest_step(result.tables[0], usual_step_));
    result.figures.push_back(boundary_figure(picture_, problem_, conditions));
    result.summary = search_summary(result.tables[0], lines_, question_.range.parameter.name);
    return result;
  }

 private:
  void record(const Line& line, const std::vector<OutcomeRow>& rows, SearchPicture::Line& drawn,
              Session& session) {
    const std::string reason = fmt::format("the resident '{}' dies out, so the whole invasion graph decides",
                                           line.remarks.dying_resident);
    drawn.crossings.clear();
    for (const OutcomeRow& row : rows) {
      write_row(line.point, row.verdict, line.spent + row.path_steps,
                fmt::format("{}: {} below, and {} above", reason, row.below, row.above));
      if (!std::isnan(row.verdict.crossing.low)) drawn.crossings.push_back(row.verdict.crossing);
    }
    session.record(
        Check::failed(Check::Kind::settling, reason + lines_.at(line.point) + "; brink outcomes shows it"));
  }

  void record(const Line& line, const std::vector<Verdict>& verdicts, std::vector<std::vector<Check>> sides,
              Session& session) {
    sides.resize(verdicts.size());
    for (std::size_t k = 0; k < verdicts.size(); ++k) {
      const auto failure = std::ranges::find(sides[k], Check::Outcome::failed, &Check::outcome);
      write_row(line.point, verdicts[k], line.spent, failure == sides[k].end() ? "" : failure->reason);
      session.record(sides[k]);
    }
    if (!line.remarks.dying_resident.empty())
      session.record(Check::failed(
          Check::Kind::settling,
          death_warning(line.remarks.dying_resident, " in the searched range" + lines_.at(line.point))));
    session.record(checks_of(problem_, line, verdicts));
  }

  void write_row(const Point& point, const Verdict& verdict, double spent, const std::string& warning) {
    write_boundary_row(writer_, lines_, point, question_, {verdict, spent, warning});
  }

  // Where a resident dies out, invading what remains is not enough to persist: it may in turn be invaded, as in
  // a cycle. The whole invasion graph then has the last word.
  std::vector<OutcomeRow> corrected(const Line& line, const std::vector<Verdict>& verdicts,
                                    Executor& executor) {
    if (line.remarks.dying_resident.empty() || problem_.study.model.initial.size() < 3 ||
        verdicts[0].status == Verdict::Status::dies)
      return {};
    try {
      if (!web_) web_.emplace(problem_);
    } catch (const InputError&) {
      return {};
    }
    Grid grid = lines_;
    for (std::size_t axis = 0; axis < grid.axes.size(); ++axis) grid.axes[axis].values = {line.point[axis]};
    OutcomeMap map(*web_, executor, scanned(grid, question_.range), question_.range);
    map.run();
    Community invaders = 0;
    for (const Community one : members_of(web_->everyone())) {
      if (std::ranges::count(invaders_of(problem_), web_->species_of(one)[0]) > 0) invaders |= one;
    }
    for (std::size_t k = 0; k < map.points().size(); ++k) {
      const Outcome& outcome = map.outcomes()[k];
      const auto has_some = [&](Community one) { return (one & invaders) != 0; };
      const bool is_lost = outcome.cycle != 0 || std::ranges::none_of(outcome.alternatives, has_some);
      if (outcome.is_found() && is_lost && says_persists(verdicts, map.points()[k].back()))
        return rows_of_line(map, 0, invaders);
    }
    return {};
  }

  const Problem& problem_;
  const BoundaryQuestion& question_;
  Grid lines_;
  TableWriter writer_;
  std::unique_ptr<PathSimulator> simulator_;
  std::optional<FreeRuns> free_runs_;
  std::optional<Web> web_;
  SearchPicture picture_;
  double usual_step_ = 0;
};

}  // namespace

Result boundary(const Study& study, const RunOptions& options) {
  const Attendance attendance(attending_to(options));
  const BoundaryQuestion& question = boundary_question(study.data());
  const Grid grid = grid_for_search(study.data(), question.range);
  const Outlook outlook(study.data(), grid,
                        question.risk ? Outlook::Question::risk : Outlook::Question::long_run);
  const Problem problem(outlook.study(), grid);
  if (!question.risk && study.data().invaders.empty())
    return boundary_of_outcomes(study, options, problem, outlook);
  const Conditions conditions(problem);
  BoundarySearch search(problem);
  Session session("boundary", study, problem, options, usual_path_steps(grid));
  session.heed(outlook);
  session.unless_stopped([&] { search.run(session); }, [&] { return search.rows_so_far(); });
  return session.finish(search.result(conditions, session));
}

}  // namespace brink
