#include "host/search/settling.hpp"

#include <algorithm>
#include <deque>

namespace brink {
namespace {

// A place on which a line's verdict rests, and the change in the quantity that would upset it; NaN if only its
// sign counts.
struct Anchor {
  double value;
  Effort effort;
  double allowed = NAN;
};

std::vector<Anchor> anchors_of(const Findings& findings) {
  const std::vector<Scan::Station>& stations = findings.scan->stations();
  std::vector<Anchor> anchors;
  for (const Crossing& crossing : findings.crossings) {
    if (!std::isnan(crossing.slope)) {
      anchors.push_back({crossing.value, crossing.effort, crossing.slope * (crossing.high - crossing.low) / 2});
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

class SettlingCheck : public Search {
 public:
  SettlingCheck(Findings& findings, const Anchor& anchor) : findings_(findings), anchor_(anchor) {}

  std::vector<Probe> next_probes() override {
    if (is_finished_ || findings_.settling.outcome != Check::Outcome::passed) return {};
    Line& line = findings_.line();
    const auto look = [&](std::int64_t paths, int doublings) {
      const Effort effort{paths, anchor_.effort.refinement + refinement_, anchor_.effort.stretch + doublings};
      return line.probe(anchor_.value, Probe::Depth::rough, effort,
                        tuning::settling_replicates + paths_ + doublings);
    };
    std::vector<Probe> probes = {look(tuning::near_paths_per_far_path * paths_, 0),
                                 look(paths_, tuning::far_doublings)};
    if (line.pay_for(probes)) return probes;
    conclude(Check::Outcome::not_run, refinement_ > 0 ? Cause::failures : Cause::budget);
    return {};
  }

  void receive(std::span<const Reading> readings) override {
    const Reading& near = readings[0];
    const Reading& far = readings[1];
    if (near.has_failed() || far.has_failed()) {
      refinement_ += tuning::refinement_after_failure;
      if (refinement_ > tuning::most_refinement_for_failures) conclude(Check::Outcome::failed, Cause::failures);
      return;
    }
    const double allowed = std::isnan(anchor_.allowed)
                               ? tuning::share_that_upsets_a_sign * std::abs(near.value())
                               : anchor_.allowed;
    const Estimate gap{std::abs(far.value() - near.value()),
                       std::hypot(near.standard_error(), far.standard_error())};
    const double noise = std::hypot(near.sampling(), far.sampling());
    const bool has_moved = gap.value > allowed && certain_size(gap) > near.resolution + far.resolution;
    // An average with a long memory spreads no less over the longer run, and its noise can hide the gap.
    const bool spread_tells = noise > allowed && far.standard_error() > far.resolution &&
                              !findings_.line().prober->traits().is_hurried;
    const double spread_ratio = spread_tells ? far.spread / near.spread : 0;
    const bool is_last = paths_ == tuning::paths_for_a_second_opinion;
    if (has_moved || !far.remarks.rising_resident.empty() || (is_last && spread_ratio > 1)) {
      findings_.line().note(far);
      return conclude(Check::Outcome::failed, Cause::slow);
    }
    is_finished_ = is_last || !(spread_ratio > tuning::suspect_spread || gap.value > std::max(allowed, noise));
    paths_ = tuning::paths_for_a_second_opinion;
  }

 private:
  void conclude(Check::Outcome outcome, Cause cause) {
    if (findings_.settling.outcome != Check::Outcome::failed)
      findings_.settling = {outcome, cause, anchor_.value};
    is_finished_ = true;
  }

  Findings& findings_;
  Anchor anchor_;
  std::uint32_t paths_ = tuning::fewest_paths;
  int refinement_ = 0;
  bool is_finished_ = false;
};

}  // namespace

void check_settling(const std::vector<Findings*>& all, const Prober& prober, const std::string& stage) {
  std::deque<SettlingCheck> checks;

  for (Findings* findings : all) {
    if (findings->step.outcome != Check::Outcome::passed) continue;
    // It stands only if every anchor's check, each of which runs to its end here, leaves it so.
    findings->settling = {Check::Outcome::passed};
    if (!prober.traits().is_long_run) continue;
    for (const Anchor& anchor : anchors_of(*findings)) checks.emplace_back(*findings, anchor);
  }
  run_all(checks, prober, stage);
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
