#include "host/commands/searching/search_figures.hpp"
#include "host/commands/searching/search_report.hpp"
#include "host/estimate/path_simulators.hpp"
#include "host/outlook/outlook.hpp"
#include "host/search/peaks.hpp"
#include "host/session/session.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

const OptimumQuestion& optimum_question(const StudyData& study) {
  if (!study.optimize) {
    study.place.fail(
        R"(the key 'optimize' is missing; add one such as "optimize": {"maximize": "yield", "parameter": )"
        R"("E", "from": 0, "to": 1, "tolerance": 0.005})");
  }
  return *study.optimize;
}

Expr quantity_named(const Problem& problem, const Mention& name) {
  const Equations& equations = problem.equations;
  std::vector<std::string> names = names_of(equations.populations);
  for (const Observable& observable : equations.observables) names.push_back(observable.name);
  const std::size_t index = position_among(name, names, "species or helper");
  return index < equations.populations.size()
             ? equations.total_of(equations.populations[index].members)
             : equations.observables[index - equations.populations.size()].value;
}

class OptimumSearch {
 public:
  explicit OptimumSearch(const Problem& problem)
      : problem_(problem),
        question_(optimum_question(problem.study)),
        lines_(lines_of(problem.parameters.grid())),
        average_(problem, quantity_named(problem, question_.maximize)),
        writer_("optimum", problem.study.place, lines_.size()) {
    picture_.scan = spaced_values(question_.range.from, question_.range.to, question_.range.scan);
    write_row(lines_.point(0), {}, 0);
    writer_.clear();
  }

  Result run(Session& session) {
    average_.use(session.executor());
    const Prober prober(average_);
    const auto search = [&] {
      for_many_lines_at_once(
          problem_.study, lines_, question_.range, prober,
          [&](std::vector<Line>& lines, const std::string& stage) {
            const std::vector<Optimum> optima = find_optima(lines, prober, stage);
            for (std::size_t i = 0; i < lines.size(); ++i) {
              write_row(lines[i].point, optima[i], lines[i].spent);
              session.record(checks_of(problem_, lines[i], {optima[i].verdict}));
              picture_.lines.push_back({optima[i].scan, {optima[i].verdict.crossing}});
            }
          },
          [&](const Line& line, const Crossing& crossing) {
            write_row(line.point, {.verdict = {.crossing = crossing}}, line.spent);
          });
    };
    session.unless_stopped(search, [&] { return writer_.take(); });

    Result result{{writer_.take()}};
    if (problem_.study.open.step) session.record_step(finest_step(result.tables[0], problem_.study.time.step));
    result.figures.push_back(optimum_figure(picture_, result.tables[0], problem_));
    result.summary = search_summary(result.tables[0], lines_, question_.range.parameter.name,
                                    question_.maximize.name + "_mean");
    return result;
  }

 private:
  void write_row(const Point& point, const Optimum& optimum, double spent) {
    writer_.start_row(lines_, point);
    write_interval(writer_, question_.range.parameter.name, optimum.verdict.crossing);
    writer_.real(question_.maximize.name, "_mean", optimum.height.value);
    writer_.real(question_.maximize.name, "_mean_se", optimum.height.error);
    writer_.text("status", optimum.verdict.status_name());
    write_error_parts(writer_, optimum.verdict, spent);
  }

  const Problem& problem_;
  const OptimumQuestion& question_;
  Grid lines_;
  AverageSimulator average_;
  TableWriter writer_;
  SearchPicture picture_;
};

// A helper can be maximised without being listed in `observe`.
StudyData observing_its_goal(StudyData study) {
  const Mention& goal = optimum_question(study).maximize;
  if (index_of(names_of(study.model.statements), goal.name) >= 0 &&
      index_of(names_of(study.model.observe), goal.name) < 0) {
    study.model.observe.push_back(goal);
  }
  return study;
}

}  // namespace

Result optimize(const Study& study, const RunOptions& options) {
  const Attendance attendance(attending_to(options));
  const StudyData data = observing_its_goal(study.data());
  const Grid grid = grid_for_search(data, optimum_question(data).range);
  const Outlook outlook(data, grid, Outlook::Question::long_run);
  const Problem problem(outlook.study(), grid);
  OptimumSearch search(problem);
  Session session("optimize", study, problem, options, usual_path_steps(grid));
  session.heed(outlook);
  return session.finish(search.run(session));
}

}  // namespace brink
