#pragma once

#include <span>

#include "host/run/work_queue.hpp"

namespace brink {

// Receives the tallies of one point: [fold][tally], or [block][tally] if its job keeps blocks apart.
using PointSink = std::function<void(std::size_t job, std::int64_t point, std::span<const Tally> tallies)>;

// Merges ranges of units in the order of their units, in whatever order they arrive, and passes on each
// finished point.
class Merger {
 public:
  Merger(const std::vector<Job>& jobs, std::size_t tallies_per_block, PointSink sink)
      : jobs_(jobs), width_(tallies_per_block), sink_(std::move(sink)) {}

  void add(FinishedUnits finished);
  std::int64_t next_unit() const { return next_unit_; }

 private:
  void merge(const FinishedUnits& finished);

  const std::vector<Job>& jobs_;
  std::size_t width_;
  PointSink sink_;
  std::int64_t next_unit_ = 0;
  std::map<std::int64_t, FinishedUnits> early_;
  std::vector<std::vector<Tally>> open_points_;
};

}  // namespace brink
