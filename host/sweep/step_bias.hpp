#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "host/session/outlook.hpp"
#include "host/session/session.hpp"

namespace brink {

// Measures how far the step moves a sweep's columns, by running some of its paths again at a few telling
// points: at the step, and at half of it on the same noise. That takes at most a tenth of the sweep's own
// path-steps.
class StepBiasCheck {
 public:
  // A column's estimate from a block of paths.
  struct Reader {
    std::string column;
    std::function<double(std::span<const Tally>)> value;
  };

  StepBiasCheck(const Problem& problem, const Outlook& outlook, const Table& table);

  // The experiment must be coupled.
  void measure(Executor& executor, const Experiment& experiment, bool tapers,
               const std::vector<Reader>& readers);
  // Records the biases, and warns of one that matters. Returns a line for the summary.
  std::string report(Session& session) const;

 private:
  double scale_of(const std::string& column) const;
  bool matters(const StepBias& found) const;

  const Problem& problem_;
  const Outlook& outlook_;
  const Table& table_;
  std::vector<std::int64_t> rows_;
  std::int64_t paths_ = 0;
  std::vector<StepBias> biases_;
};

}  // namespace brink
