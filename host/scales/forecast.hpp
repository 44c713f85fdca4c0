#pragma once

#include <map>

#include "host/scales/pilot.hpp"

namespace brink {

// A long-run average made ready for a search: with its slow species hurried where that is exact and pays, and
// with the pilot's scales at each point that the search visits.
class Forecast {
 public:
  Forecast(const Problem& problem, const LongRun& system);

  const LongRun& system() const { return system_; }
  double pace() const { return pace_; }

  // The reference holds until forget().
  const Scales& at(const Point& point);
  // Lets go of the scales so far, if they are many.
  void forget();

 private:
  double pace_ = 1;
  LongRun system_;
  Pilot pilot_;
  std::map<Point, Scales> known_;
};

}  // namespace brink
