#pragma once

#include "host/search/scan.hpp"

namespace brink {

// Where a quantity changes sign, with a 95% interval and the parts of its half-width.
struct Crossing {
  double value = NAN;
  double low = NAN;
  double high = NAN;
  int sign_below = 0;
  double sampling = NAN;
  double step = NAN;
  double burn_in = NAN;
  double interpolation = NAN;
  Effort effort = {};
  double slope = NAN;           // the size of the quantity's, once a round has measured the interval
  Cause limit = Cause::budget;  // of the interval, should it be too wide
  bool is_absent =
      false;  // looked at closely, the zero lies outside the range, and sign_below holds throughout
};

// Narrows one bracket of a scan.
//
// Regula falsi closes in on the zero with the scan's own few paths, or on a wide device one round of many
// values does. Each round after it measures the quantity at two values around the last estimate, on fresh
// paths, and interpolates. The rounds before only choose where and how hard the next one looks, and a round
// never claims less spread than the one before it saw, so stopping at the first narrow interval does not favour
// lucky samples.
class Locator : public Search {
 public:
  // The zero stays within `limits`: the range, or less where other brackets lie.
  Locator(Line& line, const Scan::Bracket& bracket, Interval limits);

  std::vector<Probe> next_probes() override;
  void receive(std::span<const Reading> readings) override;

  const Crossing& crossing() const { return best_; }
  Line& line() const { return line_; }

 private:
  std::vector<Probe> probes_at_present_effort() const;
  std::vector<double> approach_values() const;
  void approach(const Reading& reading);
  void approach_at_once(std::span<const Reading> readings);
  void end_approach(const Reading& reading);
  void conclude_round(std::span<const Reading> readings);
  void consider(Crossing found, double zero);
  void plan_bisection(const Reading& at_zero, double zero, double slope);
  void plan_next_round(const Reading& at_zero, double zero, double half_width, double slope, double curvature);
  Interval stencil() const;

  Line& line_;

  Interval limits_;
  Crossing best_;
  bool is_finished_ = false;

  Interval bracket_;
  Interval at_bracket_;  // the quantity at its ends
  double scan_slope_;
  int approach_steps_left_ = tuning::most_approach_steps;
  int last_side_ = 0;

  double centre_;
  double reach_;  // of the two values, from the centre
  Effort effort_;

  int rounds_ = 0;
  int failures_ = 0;
  double corner_allowance_ = 0;  // the part of the slope's offset that its shape calls for
  Reading last_reading_;
  Effort last_effort_;
};

}  // namespace brink
