#include "host/search/peaks.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <set>

#include "host/search/survey.hpp"

namespace brink {
namespace {

// Where the slope turns down or may do, and the ends of the whole range that it runs up to.
std::vector<Verdict> tops_of(const Findings& findings, const SearchRange& whole) {
  const std::vector<Scan::Station>& stations = findings.scan->stations();
  std::vector<Verdict> verdicts = judge(findings, whole.tolerance);
  if (findings.step.outcome != Check::Outcome::passed || findings.settling.outcome != Check::Outcome::passed) {
    verdicts[0].crossing.low = whole.from;
    verdicts[0].crossing.high = whole.to;
    return verdicts;
  }
  const bool turns_down = std::any_of(verdicts.begin(), verdicts.end(),
                                      [](const Verdict& one) { return one.crossing.sign_below > 0; });
  std::erase_if(verdicts, [&](const Verdict& one) {
    // The survey has ruled out the outer stations, unless they are the range's own ends.
    const bool is_outer = (one.crossing.high == stations[1].value && one.crossing.low > whole.from) ||
                          (one.crossing.low == stations.end()[-2].value && one.crossing.high < whole.to);
    return std::isnan(one.crossing.low) || one.crossing.sign_below < 0 ||
           (std::isnan(one.crossing.value) && is_outer && turns_down);
  });
  for (const auto& [station, edge, outwards] :
       {std::tuple{&stations.front(), whole.from, -1}, {&stations.back(), whole.to, 1}}) {
    const int sign = findings.crossings.empty() ? findings.sign : station->reading.sign();
    if (sign == outwards && station->value == edge)
      verdicts.push_back({Verdict::Status::edge,
                          {.value = edge, .low = edge, .high = edge, .effort = station->effort},
                          findings.line().schedule.time_for(station->effort)});
  }
  if (verdicts.empty()) {
    verdicts.push_back({.crossing = {.low = stations.front().value,
                                     .high = stations.back().value,
                                     .effort = stations[0].effort,
                                     .limit = Cause::flat},
                        .trouble_at = stations.front().value});
  }
  return verdicts;
}

// Measures the tops on fresh paths until one is clearly the highest. Failing that, the verdict takes in all
// that are left.
class Contest : public Search {
 public:
  Contest(Line& line, std::vector<Verdict> tops) : line_(line), tops_(std::move(tops)) {
    for (const Verdict& top : tops_) paths_ = std::max(paths_, line.first_paths(top.crossing.effort));
  }

  std::vector<Probe> next_probes() override {
    if (rounds_ > tuning::most_tie_breaks || (rounds_ > 0 && located().size() < 2)) return {};
    std::vector<Probe> probes;
    for (const Verdict& top : located()) {
      Effort effort = top.crossing.effort;
      effort.paths = paths_ << (2 * rounds_);
      if (!heights_.empty()) {
        const Reading& last = heights_[probes.size()];
        const Effort more = line_.harder(top.crossing.value, efforts_[probes.size()], last, last.sampling());
        effort = {effort.paths, more.refinement, more.stretch};
      }
      probes.push_back(
          line_.probe(top.crossing.value, Probe::Depth::full, effort, tuning::height_replicates + rounds_));
    }
    if (!line_.pay_for(probes, rounds_++ == 0 ? INFINITY : 1)) return {};
    efforts_.clear();
    for (const Probe& probe : probes) efforts_.push_back(probe.effort);
    return probes;
  }

  void receive(std::span<const Reading> readings) override {
    const Reading& best = readings[highest_of(readings)];
    heights_.clear();
    std::vector<Verdict> left;
    std::vector<Effort> efforts;
    std::size_t k = 0;
    for (const Verdict& top : tops_) {
      if (!std::isnan(top.crossing.value)) {
        const std::size_t own = k++;
        // A top that is located only roughly is higher than where it was measured.
        const double missed =
            std::fmax(0, top.crossing.slope * std::pow(top.crossing.high - top.crossing.low, 2) / 4);
        if (is_clearly_above(best, readings[own], missed)) continue;
        heights_.push_back(readings[own]);
        efforts.push_back(efforts_[own]);
      }
      left.push_back(top);
    }
    tops_ = std::move(left);
    efforts_ = std::move(efforts);
  }

  Optimum result() const {
    Optimum optimum{tops_[0]};
    if (!heights_.empty())
      optimum = {located()[highest_of(heights_)], heights_[highest_of(heights_)].estimate()};
    if (tops_.size() == 1) return optimum;
    Verdict& verdict = optimum.verdict;
    verdict.status = Verdict::Status::unresolved;
    verdict.crossing.limit = Cause::tie;
    verdict.trouble_at = verdict.crossing.low;
    for (const Verdict& top : tops_) {
      verdict.crossing.low = std::min(verdict.crossing.low, top.crossing.low);
      verdict.crossing.high = std::max(verdict.crossing.high, top.crossing.high);
      if (!std::isnan(top.crossing.value)) continue;
      verdict.crossing.limit = top.crossing.limit;
      verdict.trouble_at = top.trouble_at;
    }
    return optimum;
  }

 private:
  std::vector<Verdict> located() const {
    std::vector<Verdict> tops = tops_;
    std::erase_if(tops, [](const Verdict& top) { return std::isnan(top.crossing.value); });
    return tops;
  }

  Line& line_;
  std::vector<Verdict> tops_;
  std::vector<Reading> heights_;  // of those that are located
  std::vector<Effort> efforts_;
  std::int64_t paths_ = 0;
  int rounds_ = 0;
};

// The line of the slope across one peak, with its share of what is left of the budget.
Line slope_across(const Line& whole, const std::vector<double>& values, std::size_t peaks) {
  Line line = whole;
  line.slope_within = {whole.range.from, whole.range.to};
  line.range.from = values.front();
  line.range.to = values.back();
  line.range.scan = static_cast<int>(values.size());
  line.range.tolerance = std::min(
      whole.range.tolerance, (values.back() - values.front()) / (peaks > 1 ? tuning::tolerances_across_a_rival
                                                                           : tuning::tolerances_across_a_peak));
  line.range.budget = (whole.range.budget - whole.spent) / static_cast<double>(peaks);
  line.spent = 0;
  return line;
}

}  // namespace

std::vector<Optimum> find_optima(std::vector<Line>& lines, const Prober& prober, const std::string& stage) {
  std::vector<Optimum> optima(lines.size());
  std::vector<std::size_t> open(lines.size());
  std::iota(open.begin(), open.end(), 0);
  while (!open.empty()) {
    std::deque<Survey> surveys;
    for (const std::size_t i : open) surveys.emplace_back(lines[i]);
    run_all(surveys, prober, "surveying" + stage);

    std::vector<Line> slopes;
    std::vector<std::vector<double>> values;
    std::vector<std::size_t> owners;
    for (std::size_t k = 0; k < open.size(); ++k) {
      const std::vector<std::vector<double>> runs = surveys[k].contenders();
      for (const std::vector<double>& run : runs)
        slopes.push_back(slope_across(lines[open[k]], run, runs.size()));
      values.insert(values.end(), runs.begin(), runs.end());
      owners.resize(slopes.size(), k);
    }
    const std::vector<Findings> findings = search_lines(
        slopes, [&](const Line& line) { return values[&line - slopes.data()]; }, prober, stage);

    // If a peak needed a longer horizon, the survey that chose it did too.
    std::vector<std::vector<Verdict>> tops(open.size());
    std::set<std::size_t> again;
    for (std::size_t s = 0; s < slopes.size(); ++s) {
      Line& line = lines[open[owners[s]]];
      line.spent += slopes[s].spent;
      line.note({.remarks = slopes[s].remarks});
      if (slopes[s].extra_stretch > line.extra_stretch &&
          findings[s].settling.outcome == Check::Outcome::passed) {
        line.extra_stretch = slopes[s].extra_stretch;
        again.insert(open[owners[s]]);
      }
      for (const Verdict& top : tops_of(findings[s], line.range)) tops[owners[s]].push_back(top);
    }
    std::deque<Contest> contests;
    for (std::size_t k = 0; k < open.size(); ++k) contests.emplace_back(lines[open[k]], tops[k]);
    run_all(contests, prober, "measuring the optimum" + stage);
    for (std::size_t k = 0; k < open.size(); ++k) {
      optima[open[k]] = contests[k].result();
      optima[open[k]].scan = surveys[k].even_scan();
    }
    open.assign(again.begin(), again.end());
  }
  return optima;
}

}  // namespace brink
