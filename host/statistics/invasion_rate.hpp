#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/experiment/experiment.hpp"
#include "host/problem/invasion.hpp"
#include "host/scales/scales.hpp"
#include "host/statistics/statistics.hpp"

namespace brink {

// Measures the invaders' growth while they are rare, as the time average of its drift.
//
// Control variates take out most of the remaining noise. Each is a time average of known expectation:
//   - the noise that drives a species, plain and weighted, which is zero whatever becomes of the species;
//   - its jumps, less their mean;
//   - the time spent in a regime, which is its stationary share;
//   - a resident's growth in logarithms, which is zero only while it persists.
class InvasionRate {
 public:
  static constexpr int usual_controls = 6;  // of each kind, since every pair of them needs a tally

  // `invasion` is from invasion_of(). What it measures is added to `basis`.
  InvasionRate(const Problem& problem, LongRun invasion, Measurements basis,
               int most_controls = usual_controls);

  struct Reading {
    Estimate rate = {};
    double fixed_part = 0;  // of the rate, which no path has measured
    double sound_paths = 0;
    double log_variance = 0;  // of the invaders' logarithm, per unit of time
    std::string dying_resident = {};
    std::string rising_resident = {};  // one that is still growing, and has not settled

    // The controls, for other runs of the same paths.
    std::vector<double> slopes = {};
    std::vector<double> expectations = {};
    int controls_used = 0;

    double controlled(std::span<const kernel::Tally> tallies) const;
  };

  // `times` are those that were averaged, and `scales` are the pilot's at this point.
  Reading read(const PointValues& values, std::span<const kernel::Tally> tallies, const Interval& times,
               const Scales& scales) const;

  const Experiment& experiment() const { return experiment_; }

 private:
  struct Resident {
    int growth = -1;               // its column, if it steps in logarithms
    bool is_exact = false;         // that column adds up to the change in its logarithm, at any step
    int watch = -1;                // otherwise, its watch
    std::vector<int> noises = {};  // the columns of its noise
  };

  Measurements plan_measurements(Measurements measurements);
  void add_noise_controls(const Stepping& stepping, Measurements& measurements);
  void add_jump_controls(Ranges& ranges, Measurements& measurements);
  bool persists(const Resident& resident, std::span<const kernel::Tally> tallies, double window) const;
  bool lasts_in_skeleton(int index, const Scales& scales) const;
  bool surely_persists(int index, const Interval& window, const Scales& scales) const;
  static double step_error(const Resident& resident, const Scales& scales);
  bool dies(int index, std::span<const kernel::Tally> tallies, const Interval& window,
            const Scales& scales) const;
  bool rises(int index, std::span<const kernel::Tally> tallies, double window, const Scales& scales) const;

  const Problem& problem_;
  int most_controls_;
  LongRun invasion_;
  std::vector<Resident> residents_;
  Evaluator fixed_parts_;  // of the rate and of its variance
  int first_regime_control_ = 0;
  int regime_controls_ = 0;
  int variables_ = 0;  // the rate and its controls are the first columns
  Experiment experiment_;
};

std::string death_warning(const std::string& resident, const std::string& where);

}  // namespace brink
