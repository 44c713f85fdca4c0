#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "host/backend/backend.hpp"
#include "host/experiment/experiment.hpp"

namespace brink {

// The same paths at each of many points.
struct Job {
  kernel::Plan plan;
  std::int64_t points;
  std::function<Point(std::int64_t)> point;
  std::int64_t paths;
  // If not 0, the tallies of each block of this many paths, a power of two, are kept apart.
  int block = 0;
  // Otherwise they are dealt in turn into this many folds, which are kept apart.
  int folds = 1;
  std::int64_t first_path = 0;
  std::function<PathSetup(std::int64_t)> setup = {};  // by point, if any differs from the usual

  double path_steps() const { return plan.path_steps(points, paths); }
};

// Consecutive units of one job, which make a rectangle of points and paths.
struct UnitRange {
  std::int64_t first_unit;
  std::int64_t units;
  std::size_t job;
  std::int64_t first_point;
  int points;
  std::int64_t first_path;
  int paths;
  int block;
};

// Cuts jobs into numbered units of work. The cuts depend on the jobs alone, and results are merged in the order
// of the units, so no bit depends on who computes which.
class Units {
 public:
  Units(const std::vector<Job>& jobs, double most_path_steps);

  std::int64_t count() const { return count_; }

  // The largest rectangle from unit `first` that stops short of unit `limit` and is within that size,
  // but at least one unit. For the sake of its points alone it takes no more than `fair_share` units.
  UnitRange range(std::int64_t first, std::int64_t limit, const TaskSize& task_size,
                  std::int64_t fair_share = 0) const;

 private:
  // A job is a table of points down by paths across. Its units are numbered across first.
  struct Cut {
    std::int64_t first_unit;
    std::int64_t points;
    std::int64_t paths;
    std::int64_t unit_points;
    std::int64_t unit_paths;
    int block;
    int steps;
  };

  std::vector<Cut> cuts_;
  std::int64_t count_ = 0;
  double most_path_steps_;
};

}  // namespace brink
