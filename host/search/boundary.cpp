#include <fmt/core.h>

#include <optional>

#include "host/search/path_simulators.hpp"
#include "host/search/search_figures.hpp"
#include "host/search/search_report.hpp"
#include "host/search/side_checks.hpp"
#include "host/session/outlook.hpp"
#include "host/session/session.hpp"

namespace brink {
namespace {

const BoundaryQuestion& boundary_question(const StudyData& study) {
  if (!study.boundary) {
    study.place.fail(
        R"(the key 'boundary' is missing; add one such as "boundary": {"parameter": "sigma2", "from": 0, )"
        R"("to": 2, "tolerance": 0.002})");
  }
  if (!study.boundary->risk && study.invaders.empty()) {
    study.place.fail(
        R"(a boundary needs to know who might die out; add "invaders": ["y"], naming your species)");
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

class BoundarySearch {
 public:
  explicit BoundarySearch(const Problem& problem)
      : problem_(problem),
        question_(boundary_question(problem.study)),
        lines_(lines_of(problem.parameters.grid())),
        writer_("boundary", problem.study.place, lines_.size()),
        troubles_(problem) {
    if (question_.risk) {
      simulator_ =
          std::make_unique<RiskSimulator>(problem, species_at_risk(problem, question_), *question_.risk);
    } else {
      simulator_ = std::make_unique<InvasionSimulator>(problem);
      side_checks_.emplace(problem);
    }
    picture_.scan = spaced_values(question_.range.from, question_.range.to, question_.range.scan);
    write_row(lines_.point(0), {}, 0, "");
    writer_.clear();
  }

  void run(Session& session) {
    simulator_->use(session.executor());
    const Prober prober(*simulator_);
    for_many_lines_at_once(problem_.study, lines_, question_.range, prober,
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
                             std::vector<std::vector<std::string>> warnings(lines.size());
                             if (side_checks_)
                               warnings = side_checks_->run(lines, verdicts, prober, session.executor());
                             for (std::size_t i = 0; i < lines.size(); ++i)
                               record(lines[i], verdicts[i], warnings[i]);
                           });
    for (const RepeatedWarning* warning : {&disagreements_, &deaths_}) warning->report(session);
    troubles_.report(session);
  }

  Result result(const Conditions& conditions, Session& session) {
    Result result{{writer_.take()}};
    if (problem_.study.open.step) session.record_step(finest_step(result.tables[0], usual_step_));
    result.figures.push_back(boundary_figure(picture_, problem_, conditions));
    result.summary = search_summary(result.tables[0], lines_, question_.range.parameter.name);
    return result;
  }

 private:
  void record(const Line& line, const std::vector<Verdict>& verdicts, std::vector<std::string> warnings) {
    warnings.resize(verdicts.size());
    for (std::size_t k = 0; k < verdicts.size(); ++k) {
      write_row(line.point, verdicts[k], line.spent, warnings[k]);
      if (!warnings[k].empty()) disagreements_.add([&] { return warnings[k]; });
    }
    troubles_.add(line, verdicts);
    if (line.remarks.dying_resident.empty()) return;
    deaths_.add([&] {
      return death_warning(line.remarks.dying_resident, " in the searched range" + lines_.at(line.point));
    });
  }

  void write_row(const Point& point, const Verdict& verdict, double spent, const std::string& warning) {
    const int sign_below = verdict.crossing.sign_below;
    writer_.start_row(lines_, point);
    write_interval(writer_, question_.range.parameter.name, verdict.crossing);
    writer_.text("status", verdict.status_name());
    writer_.text("persists", sign_below == 0 ? "" : (sign_below > 0 ? "below" : "above"));
    write_error_parts(writer_, verdict, spent);
    writer_.text("warning", warning);
  }

  const Problem& problem_;
  const BoundaryQuestion& question_;
  Grid lines_;
  TableWriter writer_;
  std::unique_ptr<PathSimulator> simulator_;
  std::optional<SideChecks> side_checks_;
  SearchPicture picture_;
  RepeatedWarning disagreements_;
  RepeatedWarning deaths_;
  SearchTroubles troubles_;
  double usual_step_ = 0;
};

}  // namespace

Result boundary(const Study& study, const RunOptions& options) {
  const BoundaryQuestion& question = boundary_question(study.data());
  const Grid grid = grid_for_search(study.data(), question.range);
  const Outlook outlook(study.data(), grid,
                        question.risk ? Outlook::Question::risk : Outlook::Question::long_run);
  const Problem problem(outlook.study(), grid);
  const Conditions conditions(problem);
  BoundarySearch search(problem);
  Session session("boundary", study, problem, options, usual_path_steps(grid));
  session.heed(outlook);
  search.run(session);
  return session.finish(search.result(conditions, session));
}

}  // namespace brink
