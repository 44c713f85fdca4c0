#pragma once

#include <map>

#include "host/estimate/batch.hpp"
#include "host/scales/pilot.hpp"
#include "host/session/checks.hpp"

namespace brink {

// How the logarithm of a rare population moves, in unit time.
struct RareGrowth {
  double rate;
  double variance;

  // By when it has surely risen or fallen so many e-folds.
  double time_to_cover(double depth) const;
};

// Invasion rates speak only of what is rare. This runs the whole model, to see who is in fact left.
class FreeRuns {
 public:
  using Survivors = std::uint32_t;  // a bit for each group
  static constexpr std::int64_t paths_for_a_check = 32;

  struct Trial {
    Point point;
    Scales scales;              // of the skeleton, from the trial's start
    std::vector<double> start;  // if it is not the study's
    TimeSpan time;
    bool is_long_enough;                       // for every rate to have had its say
    std::map<Survivors, double> reached = {};  // by so many paths, of those that did not fail
  };

  // Each group is a list of species. The equations may differ from the problem's in their starts.
  FreeRuns(const Problem& problem, const Equations& equations, std::vector<std::vector<int>> groups);

  const Experiment& experiment() const { return experiment_; }
  const Pilot& pilot() const { return pilot_; }
  Survivors survivors_in(const Scales& scales) const;

  // A run that outlasts the model's troughs and changes, and then lets each of these rates decide.
  Trial trial_for(Point point, Scales scales, const std::vector<RareGrowth>& rates,
                  std::vector<double> start = {}, double most_steps = 0x1p17) const;
  void run(const std::vector<Trial*>& trials, std::int64_t paths, Executor& executor) const;
  // Whether more paths went this way than stragglers could account for.
  static bool is_common(double paths, double of);

  // For a single group, of invaders: holds a clear rate at each point against paths from the study's start.
  std::vector<Check> check_invaders(const std::vector<std::pair<Point, RareGrowth>>& rates,
                                    Executor& executor) const;

 private:
  Check judge_invaders(const Trial& trial, double rate) const;

  const Problem& problem_;
  std::vector<std::vector<int>> groups_;
  Pilot pilot_;
  Experiment experiment_;
};

}  // namespace brink
