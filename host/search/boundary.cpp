#include <fmt/core.h>

#include <optional>

#include "host/analysis/session.hpp"
#include "host/search/search_figures.hpp"
#include "host/search/search_report.hpp"
#include "host/search/side_checks.hpp"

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
             problem.study.model.signed_species.empty()) {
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
        writer_("boundary", problem.study.place, lines_.size()) {
    if (question_.risk) {
      risk_.emplace(problem, species_at_risk(problem, question_), *question_.risk);
    } else {
      side_checks_.emplace(problem, invasion_.emplace(problem));
    }
    write_row(lines_.point(0), {}, "", {}, 0, "");
    writer_.clear();
  }

  void run(Session& session) {
    Prober prober(problem_.study, session.executor());
    for_batches_of_lines(
        problem_, question_.range, prober, [&](std::vector<Line>& lines, const std::string& stage) {
          const std::vector<LineResult> results = search_lines(
              lines, [&](const auto& open) { return scans_of(open); }, prober, stage);
          std::vector<std::vector<std::string>> warnings;
          if (side_checks_) warnings = side_checks_->run(lines, results, prober, session.executor());
          for (std::size_t i = 0; i < lines.size(); ++i) {
            record(lines[i], results[i],
                   warnings.empty() ? std::vector<std::string>(results[i].crossings.size() + 1) : warnings[i],
                   prober);
            picture_.lines.push_back({results[i].scan->first_look(), results[i].crossings});
          }
        });
    for (const RepeatedWarning* warning : {&disagreements_, &deaths_}) warning->report(session);
    troubles_.report(session);
  }

  Result result(const Conditions& conditions) {
    Result result{{writer_.take()}};
    picture_.scan = scan_values();
    result.figures.push_back(boundary_figure(picture_, problem_, conditions));
    result.summary = search_summary(result.tables[0], lines_, question_.range.parameter.name);
    return result;
  }

 private:
  const Criterion& criterion() const {
    return risk_ ? static_cast<const Criterion&>(*risk_) : invasion_.value();
  }
  std::vector<double> scan_values() const {
    return spaced_values(question_.range.from, question_.range.to, question_.range.scan);
  }

  std::vector<std::unique_ptr<Scan>> scans_of(const std::vector<Line*>& lines) const {
    std::vector<std::unique_ptr<Scan>> scans;
    scans.reserve(lines.size());
    for (Line* line : lines) scans.push_back(std::make_unique<Scan>(*line, criterion(), scan_values()));
    return scans;
  }

  void record(const Line& line, const LineResult& result, const std::vector<std::string>& warnings,
              const Prober& prober) {
    if (result.crossings.empty()) {
      write_row(line.point, {}, result.sign > 0 ? "persists" : "dies", {NAN, NAN}, line.spent, warnings[0]);
    }
    for (std::size_t k = 0; k < result.crossings.size(); ++k) {
      const Crossing& crossing = result.crossings[k];
      write_row(line.point, crossing, crossing.status == Crossing::Status::found ? "found" : "unresolved",
                prober.time_for(criterion(), crossing.effort), line.spent, warnings[k]);
    }
    troubles_.add(line, result.crossings, lines_);
    for (const std::string& warning : warnings) {
      if (!warning.empty()) disagreements_.add([&] { return warning; });
    }
    if (invasion_ && line.dying_resident >= 0) {
      deaths_.add([&] {
        return invasion_->rate().death_warning(line.dying_resident,
                                               " in the searched range" + lines_.at(line.point));
      });
    }
  }

  void write_row(const Point& point, const Crossing& crossing, const std::string& status, const TimeSpan& time,
                 double spent, const std::string& warning) {
    writer_.start_row(lines_, point);
    write_interval(writer_, question_.range.parameter.name, crossing);
    writer_.text("status", status);
    writer_.text("persists", crossing.sign_below == 0 ? "" : (crossing.sign_below > 0 ? "below" : "above"));
    write_error_parts(writer_, crossing, time, spent);
    writer_.text("warning", warning);
  }

  const Problem& problem_;
  const BoundaryQuestion& question_;
  Grid lines_;
  TableWriter writer_;
  std::optional<InvasionCriterion> invasion_;
  std::optional<RiskCriterion> risk_;
  std::optional<SideChecks> side_checks_;
  SearchPicture picture_;
  RepeatedWarning disagreements_;
  RepeatedWarning deaths_;
  SearchTroubles troubles_;
};

}  // namespace

Result boundary(const Study& study, const RunOptions& options) {
  const StudyData& data = study.data();
  const Problem problem(data, grid_for_search(data, boundary_question(data).range));
  const Conditions conditions(problem);
  BoundarySearch search(problem);
  Session session("boundary", study, problem, options);
  search.run(session);
  return session.finish(search.result(conditions));
}

}  // namespace brink
