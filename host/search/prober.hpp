#pragma once

#include <string>
#include <vector>

#include "host/run/executor.hpp"
#include "host/search/probe.hpp"

namespace brink {

// Carries out the probes of many searches together, so that they fill a device and share its noise.
class Prober {
 public:
  Prober(const StudyData& study, Executor& executor) : study_(study), executor_(executor) {}

  // All of one experiment.
  std::vector<Reading> run(const std::vector<Probe>& probes, const std::string& stage);

  // In path-steps; infinite if the probe would pass the limit on steps or paths.
  double cost_of(const Probe& probe) const;
  // The finest step, and the burn-in and end, that a probe uses.
  TimeSpan time_for(const Criterion& criterion, const Effort& effort) const;

 private:
  enum class Run { fine, double_step, coarse, late_start, late_half, bulk };

  static std::vector<Run> runs_of(const Probe& probe);
  static int coarsening_of(Run run) { return run == Run::fine ? 1 : (run == Run::double_step ? 2 : 4); }
  static int boost_of(const Probe& probe, Run run) { return run == Run::bulk ? probe.effort.boost : 0; }
  kernel::Plan plan_of(const Probe& probe, Run run) const;
  // `results` is [run][point of the criterion].
  Reading read(const Probe& probe, const std::vector<std::vector<Blocks>>& results) const;

  const StudyData& study_;
  Executor& executor_;
};

}  // namespace brink
