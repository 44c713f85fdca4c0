#pragma once

#include <string>
#include <vector>

#include "host/estimate/effort.hpp"

namespace brink {

// A request for one estimate. Probes with the same times, paths and replicate follow the same Brownian paths,
// so their differences are far more precise than they are.
struct Probe {
  enum class Depth {
    quick,   // one run, at the step h
    coarse,  // one run, at 4h
    rough,   // the same on noise of its own, which takes a quarter of the draws
    full     // runs at h, 2h and 4h, and one more that tests the burn-in
  };

  std::vector<Point> points;  // one, or the two between which the quantity's slope is wanted
  Depth depth;
  Effort effort;
  TimeSpan time;
  bool tapers;
  std::uint32_t replicate;
  double sensitivity = 1;  // of the estimate, to an error in the quantity that changes along the line
};

// Turns probes into runs, and what comes back into estimates with their biases.
class Prober {
 public:
  explicit Prober(Simulator& simulator) : simulator_(simulator), traits_(simulator.traits()) {}

  const Simulator::Traits& traits() const { return traits_; }
  const Scales& scales_at(const Point& point) const { return simulator_.scales_at(point); }

  std::vector<Reading> run(const std::vector<Probe>& probes, const std::string& stage) const;
  // In path-steps; infinite if the probe would pass the limit on steps or paths.
  double cost_of(const Probe& probe) const;

  std::vector<Run> runs_of(const Probe& probe) const;

 private:
  Reading read(const Probe& probe, const Sample& sample) const;

  Simulator& simulator_;
  Simulator::Traits traits_;
};

}  // namespace brink
