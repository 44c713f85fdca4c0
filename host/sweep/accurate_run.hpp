#pragma once

#include "host/run/executor.hpp"
#include "host/session/outlook.hpp"
#include "host/sweep/allocation.hpp"
#include "host/sweep/sweep_columns.hpp"

namespace brink {

// Runs a sweep's free paths to a given accuracy, with a step and a number of paths for each point. All
// decisions come from merged tallies, so none depends on who computed what.
class AccurateRun {
 public:
  struct Goal {
    SweepColumns::Measure measure;
    double error;
  };

  struct Outcome {
    kernel::Plan plan{};
    std::int64_t paths = 0;
    std::vector<Tally> by_fold = {};
    std::vector<double> errors = {};  // by goal; NaN if paths failed
  };

  // The experiment must be coupled, and have calm_rate_for() as its calm rate.
  AccurateRun(const Problem& problem, const Outlook& outlook, const Experiment& experiment,
              const SweepColumns& columns, std::vector<Goal> goals);

  static double calm_rate_for(const Outlook& outlook);

  const std::vector<Goal>& goals() const { return goals_; }
  std::vector<Outcome> run(const std::vector<Point>& points, Executor& executor,
                           const std::string& stage) const;

 private:
  struct Progress {
    const Point* point;
    double budget;  // what is left of it
    int level = 0;
    Allocation next;
    std::int64_t check_paths = 0;
    std::vector<ErrorParts> parts = {};
    Outcome outcome = {};
  };

  kernel::Plan plan_at(int level, int coarsening) const;
  int finest_level() const;
  void check(std::vector<Progress>& all, int round, Executor& executor, const std::string& stage) const;
  void judge_check(Progress& one, const std::array<std::vector<std::vector<double>>, 3>& series,
                   int round) const;
  void add_paths(std::vector<Progress>& all, Executor& executor, const std::string& stage) const;
  void measure_spreads(Progress& one, std::span<const Tally> by_fold, std::int64_t paths) const;

  const Problem& problem_;
  const Experiment& experiment_;
  const SweepColumns& columns_;
  std::vector<Goal> goals_;
  int order_;
  double first_step_;
};

}  // namespace brink
