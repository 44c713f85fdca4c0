#pragma once

#include <functional>
#include <optional>
#include <span>

#include "host/estimate/simulator.hpp"
#include "host/run/executor.hpp"
#include "host/scales/forecast.hpp"
#include "host/statistics/invasion_rate.hpp"
#include "host/theory/order.hpp"

// The quantities that searches follow, measured on a back end.

namespace brink {

class PathSimulator : public Simulator {
 public:
  // Call it before run().
  void use(Executor& executor) { executor_ = &executor; }

  std::vector<Sample> run(const std::vector<Request>& requests, const std::string& stage) override;
  virtual const Experiment& experiment() const = 0;

 protected:
  // Turns the tallies of a block of paths into one estimate.
  using Reader = std::function<double(std::span<const Tally>)>;

  explicit PathSimulator(const Problem& problem) : problem_(problem) {}

  const Problem& problem() const { return problem_; }
  // Of one device, so that no result depends on how many there are.
  std::int64_t width() const { return executor_ == nullptr ? 0 : executor_->backend().devices[0]->width(); }
  double rounding() const { return experiment().recipe().single_precision ? 1e-6 : 1e-13; }

  // The problem's own, of a point that a search asks for.
  virtual Point place_of(const Point& point) const { return point; }
  virtual bool needs_taper(const Point& /*point*/) const { return false; }
  virtual void prepare() {}
  virtual PathSetup setup_at(const Point& point) = 0;
  // `totals` are the tallies of `run`, the request's largest. It may add to the sample's remarks.
  virtual Reader reader(const Point& point, std::span<const Tally> totals, const Run& run, Sample& sample) = 0;
  static Reader reader_of(const InvasionRate::Reading& reading, Sample& sample);

 private:
  using Blocks = std::vector<Tally>;  // [block][tally]

  void read(const Point& point, const std::vector<Run>& runs, const std::vector<Blocks>& results,
            Sample& sample);

  const Problem& problem_;
  Executor* executor_ = nullptr;
};

class LongRunSimulator : public PathSimulator {
 public:
  Traits traits() const override {
    return {.is_hurried = forecast_.pace() != 1,
            .weak_order = weak_order(problem()).order,
            .rounding = rounding(),
            .width = width()};
  }
  const Scales& scales_at(const Point& point) override { return forecast_.at(point); }

 protected:
  LongRunSimulator(const Problem& problem, const LongRun& system)
      : PathSimulator(problem), forecast_(problem, system) {}

  const LongRun& system() const { return forecast_.system(); }
  Measurements basis() const;
  bool needs_taper(const Point& /*point*/) const override { return system().needs_taper(); }
  void prepare() override { forecast_.forget(); }
  PathSetup setup_at(const Point& point) override;

 private:
  Forecast forecast_;
};

// Positive where the invaders recover from rarity.
class InvasionSimulator : public LongRunSimulator {
 public:
  explicit InvasionSimulator(const Problem& problem) : InvasionSimulator(problem, invasion_of(problem)) {}
  InvasionSimulator(const Problem& problem, const LongRun& invasion)
      : LongRunSimulator(problem, invasion), rate_(problem, system(), basis()) {}

  const Experiment& experiment() const override { return rate_.experiment(); }

 private:
  Reader reader(const Point& point, std::span<const Tally> totals, const Run& run, Sample& sample) override;

  InvasionRate rate_;
};

// The long-run average of a formula.
class AverageSimulator : public LongRunSimulator {
 public:
  AverageSimulator(const Problem& problem, Expr value);

 private:
  Measurements measurements() const;
  const Experiment& experiment() const override { return experiment_; }
  Reader reader(const Point& point, std::span<const Tally> totals, const Run& run, Sample& sample) override;

  Evaluator fixed_part_;
  Experiment experiment_;
};

// A level less the chance of touching the threshold by the end: positive where the risk is below that level.
class RiskSimulator : public PathSimulator {
 public:
  RiskSimulator(const Problem& problem, const std::vector<int>& members, double level);

  Traits traits() const override;
  const Scales& scales_at(const Point& /*point*/) override { return no_scales_; }

 private:
  const Experiment& experiment() const override { return experiment_; }
  // The run at four times the step is then just stable.
  PathSetup setup_at(const Point& /*point*/) override { return {.calm_rate = 0.5 / problem().study.time.step}; }
  Reader reader(const Point& point, std::span<const Tally> totals, const Run& run, Sample& sample) override;

  Experiment experiment_;
  double level_;
  Scales no_scales_;
};

}  // namespace brink
