#pragma once

#include "host/search/scan.hpp"

namespace brink {

// Where a criterion changes sign, with a 95% interval and the parts of its half-width.
struct Crossing {
  enum class Status {
    found,
    unresolved,  // the interval is the best reached, and wider than asked
    absent       // looked at closely, the zero lies outside the range
  };

  Status status = Status::unresolved;
  double value = NAN;
  double low = NAN;
  double high = NAN;
  int sign_below = 0;  // if absent, the sign throughout
  double sampling = NAN;
  double step = NAN;
  double burn_in = NAN;
  double interpolation = NAN;
  Effort effort = {};
  double slope = NAN;  // the size of the criterion's
};

// Narrows one bracket of a scan.
//
// A pilot closes in on the zero with the scan's own few paths. Each round after it measures the criterion at
// two values around the last estimate, on fresh paths, and interpolates. The rounds before only choose where
// and how hard the next one looks, and a round never claims less spread than the one before it saw, so stopping
// at the first narrow interval does not favour lucky samples.
class Locator : public Search {
 public:
  // The zero stays within `limits`: the range, or less where other brackets lie.
  Locator(Line& line, const Criterion& criterion, const Scan::Bracket& bracket, Interval limits);

  std::vector<Probe> next_probes() override;
  void receive(std::span<const Reading> readings) override;

  const Crossing& crossing() const { return best_; }

 private:
  void advance_pilot(const Reading& reading);
  void conclude_round(std::span<const Reading> readings);
  void consider(Crossing found, double zero);
  void plan_bisection(const Reading& at_zero, double zero, double slope);
  void plan_next_round(const Reading& at_zero, double zero, double half_width, double slope, double curvature);
  Interval stencil() const;

  Line& line_;
  const Criterion& criterion_;
  Interval limits_;
  Crossing best_;
  bool is_finished_ = false;

  Interval bracket_;
  Interval at_bracket_;  // the criterion at its ends
  double pilot_slope_;
  int pilot_steps_left_ = 8;
  int last_side_ = 0;

  double centre_;
  double reach_;  // of the two values, from the centre
  Effort effort_;

  int rounds_ = 0;
  double blur_ = 0;  // the part of the criterion's that its shape calls for
  Reading last_reading_;
  Effort last_effort_;
};

}  // namespace brink
