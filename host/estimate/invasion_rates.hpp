#pragma once

#include "host/estimate/free_runs.hpp"
#include "host/estimate/path_simulators.hpp"
#include "host/estimate/refinement.hpp"

namespace brink {

struct RateAnswer {
  Estimate estimate = {NAN, NAN};
  double error = NAN;  // the half-width of a 95% interval with the biases, where they were measured
  double log_variance = 0;
};

struct RateAnswers {
  std::vector<RateAnswer> by_point = {};
  std::vector<Check> checks = {};
  bool is_over_own_horizon = true;  // the study's; or else over horizons that brink chose
};

// The long-run invasion rate of the study's invaders, at any list of points.
class InvasionRates {
 public:
  explicit InvasionRates(const Problem& problem);

  // Each to within this error. `typed` is the study before any choice was made for it.
  RateAnswers to_accuracy(const PointList& points, const StudyData& typed, double error, Executor& executor);
  // With the study's own paths, step and horizon, if that gives the long-run value at a sample of the points.
  // Otherwise each point is measured as a search would measure it.
  RateAnswers at_own_effort(const PointList& points, const std::vector<std::int64_t>& sample,
                            Executor& executor);

 private:
  std::vector<LongRunValue> refined(const std::vector<Point>& points, const StudyData& study, const Goal& goal,
                                    double budget, Executor& executor);
  RateAnswers over_own_horizon(const PointList& points, const std::map<std::int64_t, Scales>& scales,
                               Executor& executor) const;
  void add(const Point& point, const LongRunValue& value, RateAnswers& answers) const;
  void check_against_free_runs(const PointList& points, RateAnswers& answers, Executor& executor) const;

  const Problem& problem_;
  LongRun invasion_;
  InvasionRate rate_;
  InvasionSimulator simulator_;
  FreeRuns free_runs_;
};

}  // namespace brink
