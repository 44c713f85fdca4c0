#pragma once

#include <cmath>
#include <optional>

#include "host/estimate/batch.hpp"
#include "host/estimate/invariants.hpp"
#include "host/estimate/quantities.hpp"
#include "host/estimate/rare_events.hpp"
#include "host/session/checks.hpp"
#include "host/statistics/controlled_means.hpp"

namespace brink {

struct Answer {
  Estimate estimate = {NAN, NAN};  // a share's error is its interval's longer half, in standard errors
  double error = NAN;              // at an accuracy: the half-width of a 95% interval, with the step's bias
  double least_paths = 0;          // that may show what these have not seen
  bool rests_on_few = false;       // paths, so that its error says little
};

// What the paths of one point gave.
struct PointMeans {
  double step = NAN;
  std::int64_t paths = 0;
  std::vector<Tally> totals = {};
  std::vector<Answer> answers = {};  // by quantity
  std::vector<Check> checks = {};
};

// The experiment that follows a model's paths to the study's end, and the checked means of what they give.
class PathMeans {
 public:
  // Adds what it needs to the measures, which are then complete. A run that records frames takes no controls.
  PathMeans(const Problem& problem, PathMeasures& measures, bool records_frames = false);

  const Problem& problem() const { return problem_; }
  const Experiment& experiment() const { return experiment_; }
  const std::vector<Quantity>& quantities() const { return quantities_; }
  std::size_t tally_count() const { return experiment_.recipe().tallies.size(); }

  // From [fold][tally].
  PointMeans read(const Point& point, double step, std::int64_t paths, std::span<const Tally> by_fold) const;
  // Runs the study's paths at this step, and gives each point's means in their order.
  void run(Executor& executor, const PointList& points, double step, const std::string& stage,
           const std::function<void(std::int64_t, const PointMeans&)>& sink) const;

 private:
  Estimate estimate_of(const Quantity& quantity, const Point& point, const PointMeans& means,
                       std::span<const Tally> by_fold) const;

  const Problem& problem_;
  std::optional<ControlledMeans> controls_;
  RareEvents rare_events_;
  Experiment experiment_;
  std::vector<Quantity> quantities_;
  std::vector<double> fewest_carriers_;  // by quantity: the paths that a skewed mean must rest on
  Invariants invariants_;
};

}  // namespace brink
