#pragma once

#include "host/estimate/simulator.hpp"
#include "host/problem/long_run.hpp"

namespace brink {

// A long-run average that needs no paths, since it depends on the regime alone.
class ExactSimulator : public Simulator {
 public:
  static bool suits(const LongRun& system) {
    return system.value->is_constant() && system.variance->is_constant() && system.jumps.empty();
  }

  ExactSimulator(const Problem& problem, const LongRun& system)
      : problem_(problem), evaluate_({system.value, size_before_cancelling(system.value), system.variance}) {}

  Traits traits() const override { return {.rounding = 1e-12}; }
  const Scales& scales_at(const Point& point) override;
  std::vector<Sample> run(const std::vector<Request>& requests, const std::string& stage) override;

 private:
  std::vector<double> means_at(const Point& point) const;

  const Problem& problem_;
  Evaluator evaluate_;
  std::map<Point, Scales> scales_;
};

}  // namespace brink
