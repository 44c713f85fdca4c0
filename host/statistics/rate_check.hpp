#pragma once

#include <optional>
#include <string>

#include "host/statistics/free_run.hpp"
#include "host/statistics/invasion_rate.hpp"
#include "host/system/seasons.hpp"

namespace brink {

// An invasion rate speaks only of the invaders while they are rare. This holds it against paths that run free
// from the study's own start.
class RateCheck {
 public:
  // Adds what it needs to the run's measurements.
  RateCheck(const Problem& problem, FreeRun& run);

  struct Rate {
    Estimate estimate;
    double log_variance;
  };

  // A time by which such a rate should have shown in a free run.
  double horizon_for(const Point& point, const Rate& rate) const;

  // A warning of what the free run did that the rate rules out, if anything.
  std::optional<std::string> disagreement(const Point& point, const Rate& rate,
                                          std::span<const kernel::Tally> tallies,
                                          const kernel::Plan& plan) const;

 private:
  double depth_to_threshold(const Point& point) const;

  const Problem& problem_;
  const FreeRun& run_;
  Seasons seasons_;
  Evaluator start_;  // and the threshold
  int growth_;
  int watch_;
};

}  // namespace brink
