#pragma once

#include "host/outcomes/conclusion.hpp"
#include "host/scales/pilot.hpp"

namespace brink {

// Where the paths from the study's start went, by the outcome's name; "undecided" for the rest.
struct Shares {
  std::map<std::string, double> paths = {};
  double all_paths = 0;
  double end = 0;
};

// Invasion rates speak only of what is rare. This holds outcomes against the whole model, as it runs free.
class FreeRuns {
 public:
  FreeRuns(Web& web, Executor& executor);

  const Experiment& experiment() const { return experiment_; }

  // An outcome that paths contradict gains what they reach, and is then unresolved.
  void check(const std::vector<Point>& points, std::vector<Outcome>& outcomes);
  // By the index of each point that has alternatives.
  std::map<std::size_t, Shares> shares(const std::vector<Point>& points, const std::vector<Outcome>& outcomes);

 private:
  struct Trial {
    std::size_t index;
    Scales scales;  // of the skeleton, from the trial's start
    TimeSpan time;
    bool is_long_enough;             // for every rate to have had its say
    std::vector<double> start = {};  // if it is not the study's
    std::map<Community, double> reached = {};
  };

  Community survivors_in(const Scales& scales) const;
  static Trial trial_for(std::size_t index, const Outcome& outcome, Scales scales);
  std::optional<Trial> suspicion(std::size_t index, const Point& point, const Outcome& outcome) const;
  void run(std::vector<Trial>& trials, const std::vector<Point>& points, std::int64_t paths);
  // Returns the names, as they were, of the outcomes that it changed.
  std::set<std::string> try_out(const std::vector<std::size_t>& indices, const std::vector<Point>& points,
                                std::vector<Outcome>& outcomes);

  Web& web_;
  Executor& executor_;
  std::vector<Pilot> pilots_;  // from the study's start, and from others
  std::map<Point, const Trial*> running_;
  Experiment experiment_;
};

}  // namespace brink
