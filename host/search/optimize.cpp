#include <algorithm>

#include <deque>

#include "host/analysis/session.hpp"
#include "host/search/search_figures.hpp"
#include "host/search/search_report.hpp"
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

// The scanned values that could be the best, on their shared noise, and one more on either side.
std::vector<double> contenders(std::span<const Reading> readings, const std::vector<double>& values) {
  const auto height = [](const Reading& reading) { return reading.has_failed() ? -INFINITY : reading.value(); };
  const Reading& best =
      *std::max_element(readings.begin(), readings.end(),
                        [&](const Reading& a, const Reading& b) { return height(a) < height(b); });
  auto first = std::ssize(values);
  std::ptrdiff_t last = 0;
  for (std::ptrdiff_t i = 0; i < std::ssize(values); ++i) {
    Reading lead = best;
    for (std::size_t block = 0; block < lead.blocks.size(); ++block)
      lead.blocks[block] -= readings[i].blocks[block];
    if (!readings[i].has_failed() && lead.sign() > 0) continue;
    first = std::min(first, i);
    last = i;
  }
  return {values.begin() + std::max<std::ptrdiff_t>(first - 1, 0),
          values.begin() + std::min(last + 2, std::ssize(values))};
}

std::vector<Estimate> estimates_of(std::span<const Reading> readings) {
  std::vector<Estimate> estimates;
  for (const Reading& reading : readings) estimates.push_back(reading.estimate());
  return estimates;
}

// Where the slope turns down, and the ends of the range that it runs up to.
std::vector<Crossing> candidates_for_maximum(const LineResult& result, const SearchRange& range) {
  const Scan& scan = *result.scan;
  if (scan.line().is_unsettled) return result.crossings;
  std::vector<Crossing> candidates = result.crossings;
  std::erase_if(candidates, [](const Crossing& crossing) { return crossing.sign_below <= 0; });

  for (const auto& [station, edge, outwards] :
       {std::tuple{&scan.stations().front(), range.from, -1}, {&scan.stations().back(), range.to, 1}}) {
    const bool rises = result.crossings.empty() ? result.sign == outwards : station->reading.sign() == outwards;
    const bool is_edge = station->value == edge;
    if (rises && (is_edge || result.crossings.empty())) {
      candidates.push_back({is_edge ? Crossing::Status::absent : Crossing::Status::unresolved, station->value,
                            std::min(edge, station->value), std::max(edge, station->value)});
    }
  }
  if (candidates.empty()) {
    candidates.push_back({.low = scan.stations().front().value, .high = scan.stations().back().value});
  }
  return candidates;
}

// The maximum is where the slope of the average changes sign, so it is located as a boundary is.
class OptimumSearch {
 public:
  explicit OptimumSearch(const Problem& problem)
      : problem_(problem),
        question_(optimum_question(problem.study)),
        lines_(lines_of(problem.parameters.grid())),
        average_(problem, quantity_named(problem, question_.maximize)),
        writer_("optimum", problem.study.place, lines_.size()) {
    picture_.scan = spaced_values(question_.range.from, question_.range.to, question_.range.scan);
    write_row(lines_.point(0), {}, {}, {}, 0);
    writer_.clear();
  }

  void run(Session& session) {
    Prober prober(problem_.study, session.executor());
    for_batches_of_lines(
        problem_, question_.range, prober, [&](std::vector<Line>& lines, const std::string& stage) {
          const std::size_t first = picture_.lines.size();
          picture_.lines.resize(first + lines.size());
          std::deque<SlopeCriterion> slopes;
          const auto new_scans = [&](const std::vector<Line*>& open) {
            const std::vector<Reading> heights = survey(open, prober, "surveying" + stage);
            std::vector<std::unique_ptr<Scan>> scans;
            for (Line* line : open) {
              const std::span own =
                  std::span(heights).subspan(scans.size() * picture_.scan.size(), picture_.scan.size());
              picture_.lines[first + (line - lines.data())].scan = estimates_of(own);
              scans.push_back(scan_of_slope(*line, own, slopes));
            }
            return scans;
          };
          choose_highest(lines, search_lines(lines, new_scans, prober, stage), prober);
        });
    troubles_.report(session);
  }

  Result result() {
    Result result{{writer_.take()}};
    result.figures.push_back(optimum_figure(picture_, result.tables[0], problem_));
    result.summary = search_summary(result.tables[0], lines_, question_.range.parameter.name,
                                    question_.maximize.name + "_mean");
    return result;
  }

 private:
  std::vector<Reading> survey(const std::vector<Line*>& lines, Prober& prober, const std::string& stage) const {
    std::vector<Probe> probes;
    for (Line* line : lines) {
      for (const double value : picture_.scan) {
        probes.push_back(line->probe(average_, value, Probe::Depth::quick, {64, 0, line->stretch}, 0));
        line->spent += prober.cost_of(probes.back());
      }
    }
    return prober.run(probes, stage);
  }

  // Over the values whose heights could be the best. Its criterion is kept in `slopes`.
  std::unique_ptr<Scan> scan_of_slope(Line& line, std::span<const Reading> heights,
                                      std::deque<SlopeCriterion>& slopes) const {
    const std::vector<double> values = contenders(heights, picture_.scan);
    double size = 0;
    for (std::size_t k = 0; k < heights.size(); ++k) {
      line.note(heights[k]);
      const bool contends = picture_.scan[k] >= values.front() && picture_.scan[k] <= values.back();
      if (contends) size = std::fmax(size, std::abs(heights[k].value()));
    }
    return std::make_unique<Scan>(line, slopes.emplace_back(average_, question_.range, size), values, true);
  }

  void choose_highest(std::vector<Line>& lines, const std::vector<LineResult>& results, Prober& prober) {
    constexpr std::uint32_t fresh_replicate = 2 * scan_replicates;
    std::vector<std::vector<Crossing>> candidates;
    std::vector<Probe> probes;
    for (std::size_t i = 0; i < lines.size(); ++i) {
      candidates.push_back(candidates_for_maximum(results[i], question_.range));
      for (Crossing& candidate : candidates.back()) {
        candidate.effort.paths =
            std::max(candidate.effort.paths, whole_blocks_of(static_cast<double>(problem_.study.paths)));
        candidate.effort.stretch = std::max(candidate.effort.stretch, lines[i].stretch);
        if (std::isnan(candidate.value)) continue;
        probes.push_back(
            lines[i].probe(average_, candidate.value, Probe::Depth::full, candidate.effort, fresh_replicate));
        lines[i].spent += prober.cost_of(probes.back());
      }
    }
    const std::vector<Estimate> heights = estimates_of(prober.run(probes, "measuring the optimum"));
    auto next_height = heights.begin();
    for (std::size_t i = 0; i < lines.size(); ++i) {
      Crossing optimum = candidates[i][0];
      Estimate highest{NAN, NAN};
      for (const Crossing& candidate : candidates[i]) {
        if (std::isnan(candidate.value)) continue;
        const Estimate height = *next_height++;
        if (std::isnan(highest.value) || height.value > highest.value) {
          optimum = candidate;
          highest = height;
        }
      }
      write_row(lines[i].point, optimum, highest, prober.time_for(average_, optimum.effort), lines[i].spent);
      troubles_.add(lines[i], {optimum}, lines_);
      picture_.lines[picture_.lines.size() - lines.size() + i].crossings = {optimum};
    }
  }

  void write_row(const Point& point, const Crossing& optimum, const Estimate& height, const TimeSpan& time,
                 double spent) {
    static const std::vector<std::string> statuses = {"found", "unresolved", "edge"};
    writer_.start_row(lines_, point);
    write_interval(writer_, question_.range.parameter.name, optimum);
    writer_.real(question_.maximize.name, "_mean", height.value);
    writer_.real(question_.maximize.name, "_mean_se", height.error);
    writer_.text("status", statuses[static_cast<int>(optimum.status)]);
    write_error_parts(writer_, optimum, time, spent);
  }

  const Problem& problem_;
  const OptimumQuestion& question_;
  Grid lines_;
  AverageCriterion average_;
  TableWriter writer_;
  SearchPicture picture_;
  SearchTroubles troubles_;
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
  const StudyData data = observing_its_goal(study.data());
  const Problem problem(data, grid_for_search(data, optimum_question(data).range));
  OptimumSearch search(problem);
  Session session("optimize", study, problem, options);
  search.run(session);
  return session.finish(search.result());
}

}  // namespace brink
