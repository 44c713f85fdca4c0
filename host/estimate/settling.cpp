#include "host/estimate/settling.hpp"

#include <algorithm>

namespace brink {

std::vector<Probe> SettlingCheck::planned_probes() const {
  const auto look = [&](std::int64_t paths, int doublings) {
    return subject_.rough_probe(
        {paths, subject_.effort.refinement + refinement_, subject_.effort.stretch + doublings},
        tuning::settling_replicates + paths_ + doublings);
  };
  return {look(tuning::near_paths_per_far_path * paths_, 0), look(paths_, tuning::far_doublings)};
}

std::vector<Probe> SettlingCheck::next_probes() {
  if (is_finished_) return {};
  if (std::vector<Probe> probes = planned_probes(); subject_.pay_for(probes)) return probes;
  conclude(Check::Outcome::not_run, refinement_ > 0 ? Cause::failures : Cause::budget);
  return {};
}

void SettlingCheck::receive(std::span<const Reading> readings) {
  const Reading& near = readings[0];
  const Reading& far = readings[1];
  if (near.has_failed() || far.has_failed()) {
    refinement_ += tuning::refinement_after_failure;
    if (refinement_ > tuning::most_refinement_for_failures) conclude(Check::Outcome::failed, Cause::failures);
    return;
  }
  const double allowed = std::isnan(subject_.allowed)
                             ? tuning::share_that_upsets_a_sign * std::abs(near.value())
                             : subject_.allowed;
  const Estimate gap{std::abs(far.value() - near.value()),
                     std::hypot(near.standard_error(), far.standard_error())};
  const double noise = std::hypot(near.sampling(), far.sampling());
  const bool has_moved = gap.value > allowed && certain_size(gap) > near.resolution + far.resolution;
  // An average with a long memory spreads no less over the longer run, and its noise can hide the gap.
  const bool spread_tells = noise > std::max(allowed, subject_.wanted / 2) &&
                            far.standard_error() > far.resolution && !subject_.is_hurried;
  const double spread_ratio = spread_tells ? far.spread / near.spread : 0;
  const bool is_last = paths_ == tuning::paths_for_a_second_opinion;
  const bool is_adrift = !far.remarks.rising_resident.empty() || (is_last && spread_ratio > 1);
  if (has_moved || is_adrift) {
    remarks_ = far.remarks;
    shift_ = is_adrift ? NAN : gap.value;
    conclude(Check::Outcome::failed, Cause::slow);
  } else if (is_last || !(spread_ratio > tuning::suspect_spread || gap.value > std::max(allowed, noise))) {
    conclude(Check::Outcome::passed, cause_);
  }
  paths_ = tuning::paths_for_a_second_opinion;
}

void SettlingCheck::conclude(Check::Outcome outcome, Cause cause) {
  outcome_ = outcome;
  cause_ = cause;
  is_finished_ = true;
}

}  // namespace brink
