#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/analysis/statistics.hpp"
#include "host/codegen/experiment.hpp"
#include "host/system/invasion.hpp"

namespace brink {

// Measures the invaders' growth while they are rare, as the time average of its drift.
//
// Control variates take out most of the remaining noise. Each is a time average of known expectation:
//   - the noise that drives a species, plain and weighted, which is zero whatever becomes of the species;
//   - the time spent in a regime, which is its stationary share;
//   - a resident's growth in logarithms, which is zero only while it persists.
class InvasionRate {
 public:
  InvasionRate(const Problem& problem, bool coupled);

  struct Reading {
    Estimate rate = {};
    double sound_paths = 0;
    double log_variance = 0;  // of the invaders' logarithm, per unit of time
    int dying_resident = -1;

    // The controls, for other runs of the same paths.
    std::vector<double> slopes = {};
    std::vector<double> expectations = {};
    int controls_used = 0;

    double controlled(std::span<const kernel::Tally> tallies) const;
  };

  // `window` is the length of time that was averaged.
  Reading read(const Point& point, std::span<const kernel::Tally> tallies, double window) const;

  const Experiment& experiment() const { return experiment_; }
  // True if paths may all be in one phase of a cycle, which a sharp end of the window would then cut unevenly.
  bool needs_taper() const;
  std::string death_warning(int resident, const std::string& where) const;

 private:
  struct Resident {
    int growth = -1;               // its column, if it steps in logarithms
    int watch = -1;                // otherwise, its watch
    std::vector<int> noises = {};  // the columns of its noise
  };

  Measurements plan_measurements(bool coupled);
  void add_noise_controls(const Stepping& stepping, Measurements& measurements);
  bool persists(const Resident& resident, std::span<const kernel::Tally> tallies, double window) const;
  bool dies(const Resident& resident, std::span<const kernel::Tally> tallies, double window) const;

  const Problem& problem_;
  Invasion invasion_;
  std::vector<Resident> residents_;
  int first_regime_control_ = 0;
  int regime_controls_ = 0;
  int variables_ = 0;  // the rate and its controls are the first columns
  Experiment experiment_;
};

}  // namespace brink
