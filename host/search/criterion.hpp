#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/analysis/free_run.hpp"
#include "host/analysis/invasion_rate.hpp"
#include "host/backend/backend.hpp"

namespace brink {

// One run at one point: [block][tally].
using Blocks = std::vector<Tally>;

// A quantity whose sign a search follows along a parameter, which is the last value of a point.
class Criterion {
 public:
  // Turns runs of the same paths into one independent estimate for each block.
  struct Reader {
    std::function<double(std::span<const std::span<const Tally>> block_at_each_point)> value;
    double error_factor = 1;  // for what was fitted to these same paths
    double log_variance = 0;  // of the invaders, if there are any
    int dying_resident = -1;
  };

  virtual ~Criterion() = default;

  virtual const Experiment& experiment() const = 0;
  // The points to run for an estimate at `point`.
  virtual std::vector<Point> points_for(const Point& point) const { return {point}; }
  // `totals` are the tallies of the finest run at the first of those points.
  virtual Reader reader(const Point& point, std::span<const Tally> totals, double window) const = 0;

  // A long-run average has a burn-in, and may be run for longer. Anything else has a fixed end.
  virtual bool is_long_run() const { return true; }
  virtual bool needs_taper() const { return false; }
  virtual std::int64_t least_paths() const { return 16; }
  // The least error that an estimate of this size, from this many paths, can claim.
  virtual double resolution(double size, double paths) const;
  // How far its zero can lie from the one that is sought, if that is at a jump or a corner.
  virtual double blur() const { return 0; }
};

// Positive where the invaders recover from rarity.
class InvasionCriterion : public Criterion {
 public:
  explicit InvasionCriterion(const Problem& problem) : rate_(problem, true) {}

  const InvasionRate& rate() const { return rate_; }
  const Experiment& experiment() const override { return rate_.experiment(); }
  Reader reader(const Point& point, std::span<const Tally> totals, double window) const override;
  bool needs_taper() const override { return rate_.needs_taper(); }

 private:
  InvasionRate rate_;
};

// A level less the chance of touching the threshold by the end: positive where the risk is below that level.
class RiskCriterion : public Criterion {
 public:
  RiskCriterion(const Problem& problem, const std::vector<int>& members, double level);

  const Experiment& experiment() const override { return experiment_; }
  Reader reader(const Point& point, std::span<const Tally> totals, double window) const override;
  bool is_long_run() const override { return false; }
  std::int64_t least_paths() const override;
  double resolution(double /*size*/, double paths) const override { return 1 / paths; }

 private:
  Experiment experiment_;
  double level_;
};

// The long-run average of an expression.
class AverageCriterion : public Criterion {
 public:
  AverageCriterion(const Problem& problem, Expr value);

  const Experiment& experiment() const override { return experiment_; }
  Reader reader(const Point& point, std::span<const Tally> totals, double window) const override;
  bool needs_taper() const override { return needs_taper_; }

 private:
  Experiment experiment_;
  bool needs_taper_;
};

// The slope of an average, from the same paths at blur() to either side, as far as the range allows.
class SlopeCriterion : public Criterion {
 public:
  SlopeCriterion(const AverageCriterion& average, const SearchRange& range, double size)
      : average_(average), range_(range), size_(size) {}

  const Experiment& experiment() const override { return average_.experiment(); }
  std::vector<Point> points_for(const Point& point) const override;
  Reader reader(const Point& point, std::span<const Tally> totals, double window) const override;
  bool needs_taper() const override { return average_.needs_taper(); }
  double blur() const override { return range_.tolerance / 2; }
  double resolution(double size, double paths) const override;

 private:
  const AverageCriterion& average_;
  SearchRange range_;
  double size_;  // of the average, which sets its rounding
};

}  // namespace brink
