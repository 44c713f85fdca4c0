#pragma once

#include <memory>

#include "host/problem/long_run.hpp"
#include "host/scales/scales.hpp"

namespace brink {

struct Skeleton;

// Finds a system's scales by following its skeleton. It draws no random number and runs on the host, so every
// back end makes the same choices.
class Pilot {
 public:
  Pilot(const Problem& problem, const LongRun& system, double pace = 1);
  // Of the whole model, as it runs free.
  explicit Pilot(const Problem& problem);

  // A start far from the long-run state can be far stiffer than anything after it. A long-run question need not
  // step through that: its paths may begin where the skeleton has calmed down.
  enum class Opening { kept, skipped };

  Scales at(const Point& point, Opening opening = Opening::kept, const std::vector<double>& start = {}) const;
  // A start with some species far above any size at which they grow, however small their own start, and others
  // far below theirs.
  std::vector<double> abundant_start(const Point& point, const std::vector<int>& abundant,
                                     const std::vector<int>& scarce) const;
  // As many of the problem's points as take a moment, up to `most`.
  std::vector<Point> sample(int most) const;

 private:
  std::shared_ptr<const Skeleton> skeleton_;
  double pace_;
};

}  // namespace brink
