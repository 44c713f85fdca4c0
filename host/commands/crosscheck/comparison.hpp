#pragma once

#include <string>
#include <vector>

#include "host/backend/launch_shape.hpp"
#include "host/commands/crosscheck/trial.hpp"

namespace brink {

// The worst of many differences, each measured against what it is allowed.
struct Discrepancy {
  double difference = 0;
  double allowed = 1;
  std::string where = "-";

  bool is_acceptable() const { return difference <= allowed; }
};

struct Agreement {
  Discrepancy paths;
  Discrepancy statistics;
};

// The reference's answers for a sample of a study, to hold other back ends against.
//
// Paths must agree to the recipe's tolerance. An unstable model magnifies any rounding, so the reference also
// runs with its constants nudged at the level of rounding, and more is allowed where, and as far as, it departs
// from itself.
class Comparison {
 public:
  Comparison(const Trial& trial, Device& reference, Pulse pulse);

  Agreement judge(Device& device) const;
  // What a GPU takes for the statistics.
  CudaVariant variant() const;

 private:
  struct Sample {
    std::vector<std::vector<std::vector<double>>> frames;  // [point][column][frame, path]
    std::vector<Tally> tallies;                            // [point][tally]
  };

  Task task_for(const std::vector<Point>& points, int steps, int paths, double nudge) const;
  Sample sample(Kernel& kernel, double nudge, bool runs_every_point) const;
  Discrepancy compare_paths(const Sample& found) const;
  Discrepancy compare_statistics(const Sample& found) const;
  std::string at_point(std::size_t point) const;

  const Trial& trial_;
  const Problem& problem_;
  const Experiment& experiment_;
  Pulse pulse_;
  double tolerance_;
  std::vector<std::size_t> compared_;  // among the trial's points
  std::vector<Point> points_;          // those points
  Sample expected_;
  Sample nudged_;
};

}  // namespace brink
