#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <vector>

#include "host/estimate/run.hpp"
#include "host/scales/scales.hpp"
#include "host/system/grid.hpp"

namespace brink {

// Each of these runs at each of these points.
struct Request {
  std::vector<Point> points;
  std::vector<Run> runs;
};

// What the paths showed beside the quantity itself.
struct Remarks {
  double failed_share = 0;  // in the worst run
  double log_variance = 0;  // of the invaders, if there are any
  std::string dying_resident = {};
  std::string rising_resident = {};
};

struct Sample {
  std::vector<std::vector<std::vector<double>>> estimates;  // [point][run][block]
  double error_factor = 1;                                  // for what was fitted to these same paths
  Remarks remarks = {};
};

// All that a search knows of a model: a quantity, measured with noise and bias at the points that it asks for.
class Simulator {
 public:
  struct Traits {
    // An average with a burn-in, which may be run for longer; or else a share of paths.
    bool is_long_run = true;
    bool is_hurried = false;  // a longer run then moves slow species no further than a shorter one
    std::int64_t least_paths = 1;
    int weak_order = 1;
    double rounding = 0;     // relative to the quantity's magnitude
    std::int64_t width = 0;  // paths that take no longer together than one does, as on a GPU
  };

  virtual ~Simulator() = default;

  virtual Traits traits() const = 0;
  // The reference holds until the next run().
  virtual const Scales& scales_at(const Point& point) = 0;
  virtual std::vector<Sample> run(const std::vector<Request>& requests, const std::string& stage) = 0;
};

}  // namespace brink
