#include "host/search/anchors.hpp"

#include <algorithm>
#include <deque>
#include "host/estimate/settling.hpp"

namespace brink {
namespace {

// A place on which a line's verdict rests, and the change in the quantity that would upset it; NaN if only its
// sign counts.
struct Anchor {
  double value;
  Effort effort;
  double allowed = NAN;
  double wanted = 0;
};

std::vector<Anchor> anchors_of(const Findings& findings) {
  const std::vector<Scan::Station>& stations = findings.scan->stations();
  std::vector<Anchor> anchors;
  for (const Crossing& crossing : findings.crossings) {
    if (!std::isnan(crossing.slope)) {
      anchors.push_back({crossing.value, crossing.effort, crossing.slope * (crossing.high - crossing.low) / 2,
                         crossing.slope * findings.line().range.tolerance});
      continue;
    }
    for (const Scan::Station& station : stations) {
      const bool is_an_end = station.value == crossing.low || station.value == crossing.high;
      if (is_an_end && station.reading.sign() != 0) anchors.push_back({station.value, station.effort});
    }
  }
  if (!findings.crossings.empty()) return anchors;
  const auto nearest = std::min_element(stations.begin(), stations.end(), [](const auto& a, const auto& b) {
    return std::abs(a.reading.value()) < std::abs(b.reading.value());
  });
  return {{nearest->value, nearest->effort}};
}

}  // namespace

void check_settling(const std::vector<Findings*>& all, const Prober& prober, const std::string& stage) {
  std::deque<SettlingCheck> checks;
  std::vector<std::pair<Findings*, double>> places;
  for (Findings* findings : all) {
    if (findings->step.outcome != Check::Outcome::passed) continue;
    findings->settling = {Check::Outcome::passed};
    if (!prober.traits().is_long_run) continue;
    Line& line = findings->line();
    for (const Anchor& anchor : anchors_of(*findings)) {
      places.emplace_back(findings, anchor.value);
      checks.emplace_back(
          SettlingCheck::Subject{anchor.effort, anchor.allowed, anchor.wanted, prober.traits().is_hurried,
                                 [&line, anchor](const Effort& effort, std::uint32_t replicate) {
                                   return line.probe(anchor.value, Probe::Depth::rough, effort, replicate);
                                 },
                                 [&line](const std::vector<Probe>& probes) { return line.pay_for(probes); }});
    }
  }
  run_all(checks, prober, stage);
  // A line has settled only if all of its anchors have.
  for (std::size_t k = 0; k < checks.size(); ++k) {
    const auto& [findings, value] = places[k];
    if (checks[k].outcome() == Check::Outcome::passed || findings->settling.outcome == Check::Outcome::failed)
      continue;
    findings->settling = {checks[k].outcome(), checks[k].cause(), value};
    findings->line().note({.remarks = checks[k].remarks()});
  }
}

bool lengthen(const Findings& findings) {
  if (findings.settling.outcome != Check::Outcome::failed || findings.settling.cause != Cause::slow)
    return false;
  Line& line = findings.line();
  const double value = findings.settling.value;
  int gained = 0;
  for (const Anchor& anchor : anchors_of(findings)) {
    if (anchor.value == value) gained = std::max(0, anchor.effort.stretch - line.first_effort(value).stretch);
  }
  Line longer = line;
  longer.extra_stretch += gained + tuning::doublings_to_start_over;
  longer.remarks = {};
  const Probe look = longer.probe(value, Probe::Depth::quick, longer.first_effort(value), 0);
  if (line.spent + line.prober->cost_of(look) * line.range.scan / tuning::budget_for_first_look >
      line.range.budget)
    return false;
  line = longer;
  return true;
}

}  // namespace brink
