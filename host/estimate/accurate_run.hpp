#pragma once

#include "host/estimate/allocation.hpp"
#include "host/estimate/path_means.hpp"
#include "host/estimate/step_bias.hpp"
#include "host/outlook/outlook.hpp"

namespace brink {

// Runs paths to the study's end to a given accuracy, with a step and a number of paths for each point. All
// decisions come from merged tallies, so none depends on who computed what.
class AccurateRun {
 public:
  struct Goal {
    std::size_t quantity;
    double error;
  };

  AccurateRun(const PathMeans& means, const Outlook& outlook, std::vector<Goal> goals);

  const std::vector<Goal>& goals() const { return goals_; }
  // An error that cannot be stated stays NaN, and a check says why.
  std::vector<PointMeans> run(const std::vector<Point>& points, Executor& executor,
                              const std::string& stage) const;

 private:
  struct Progress {
    const Point* point;
    double budget;  // what is left of it
    int level = 0;
    Allocation next;
    std::int64_t check_paths = 0;
    std::vector<ErrorParts> parts = {};
    std::vector<bool> is_bias_known = {};
    std::vector<Tally> by_fold = {};
    PointMeans means = {};
  };

  Run run_at(int level, std::int64_t paths) const;
  double steps_at(int level) const { return run_at(level, 1).path_steps(); }
  int finest_level() const;
  void check(std::vector<Progress>& all, int round, Executor& executor, const std::string& stage) const;
  void judge_check(Progress& one, const std::vector<std::vector<Tally>>& runs, int round) const;
  void add_paths(std::vector<Progress>& all, Executor& executor, const std::string& stage) const;
  void take_paths(Progress& one, std::int64_t paths, std::span<const Tally> by_fold) const;
  void take_spreads(Progress& one, const PointMeans& means) const;
  void state_errors(Progress& one) const;

  const PathMeans& means_;
  const Problem& problem_;
  std::vector<Goal> goals_;
  std::vector<Quantity> quantities_;  // by goal
  int order_;
  double first_step_;
  PathSetup setup_;
};

}  // namespace brink
