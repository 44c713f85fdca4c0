#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/estimate/prober.hpp"
#include "host/estimate/schedule.hpp"

namespace brink {

// One point of the other axes, along which a parameter is searched for a zero of the quantity or of its slope.
// Budgets count path-steps and never time, so that results do not depend on the machine.
struct Line {
  Line(Point others, const StudyData& study, SearchRange searched, const Prober& through, Point later = {});

  Point at(double value) const;
  const Scales& scales_at(double value) const { return prober->scales_at(at(value)); }
  // How far its zero can lie from the one that is sought, if that is at a jump or a corner.
  double slope_offset() const { return slope_within ? range.tolerance / 2 : 0; }

  Probe probe(double value, Probe::Depth depth, const Effort& effort, std::uint32_t replicate) const;
  // Enough to tell a clear sign, as far as the pilot knows and the budget allows.
  Effort first_effort(double value) const;
  // The cheapest effort that should bring this reading's error down to `allowed`.
  Effort harder(double value, const Effort& effort, const Reading& reading, double allowed) const;
  // The study's own number of paths, unless brink's choice of horizon makes that a long run.
  std::int64_t first_paths(const Effort& effort) const;

  // The paths for each of these probes that take up so many threads, as far as a small part of the budget pays.
  std::int64_t paths_to_fill(double threads, const std::vector<Probe>& probes) const;

  // Takes the probes' cost from the budget, unless that would use more than `share` of it.
  bool pay_for(const std::vector<Probe>& probes, double share = 1);
  void note(const Reading& reading);

  Point point;
  Point later_axes;  // if the searched one is not the last
  SearchRange range;
  std::int64_t study_paths;
  const Prober* prober;
  Schedule schedule;
  // If given, the line follows the slope, from values slope_offset() to either side that stay within this.
  std::optional<Interval> slope_within = {};

  double spent = 0;
  int extra_stretch = 0;                    // beyond the pilot's, after a failed check of settling
  std::vector<Interval> zeros_so_far = {};  // for a search that is stopped
  Remarks remarks = {};                     // the worst that the probes came across

 private:
  double sensitivity() const;
};

}  // namespace brink
