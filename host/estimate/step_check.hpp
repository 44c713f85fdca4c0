#pragma once

#include "host/estimate/path_means.hpp"
#include "host/outlook/outlook.hpp"

namespace brink {

// The step for a run of the study's own paths, and what is known of its bias.
struct CheckedStep {
  double step;
  Check check = {Check::Kind::step};
  std::vector<StepBias> biases = {};
  std::string largest_bias = {};  // in words, such as "x_mean by +0.002 (se 0.0001)"

  // A line for a command's summary.
  std::string summary() const;
};

// Measures the step's bias at a few telling points, for at most a tenth of the run's own path-steps. If it
// matters and the step was brink's choice, a shorter step is tried in turn, as far as that is affordable.
CheckedStep check_step(const PathMeans& means, const Outlook& outlook, Executor& executor);

}  // namespace brink
