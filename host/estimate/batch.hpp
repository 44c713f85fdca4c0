#pragma once

#include <map>

#include "host/estimate/run.hpp"
#include "host/run/executor.hpp"

namespace brink {

// Runs of one experiment that go to the devices together. Points with the same run share one job, so that they
// fill a device and share its noise.
class Batch {
 public:
  // Receives a point's index in its list, and its tallies: [block or fold][tally].
  using Sink = std::function<void(std::int64_t, std::span<const Tally>)>;

  Batch(const Experiment& experiment, std::uint64_t seed) : experiment_(experiment), seed_(seed) {}

  void add(const Run& run, PointList points, Sink sink, PathSetup setup = {});
  // For one point, whose tallies go into `result`. Points that give the kernel the same numbers run once.
  void add(const Run& run, const Point& point, std::vector<Tally>& result, PathSetup setup = {});
  void run(Executor& executor, const std::string& stage);

  kernel::Plan plan_of(const Run& run) const;

 private:
  struct Part {
    std::int64_t first;  // among its job's points
    PointList points;
    Sink sink;
    PathSetup setup;
  };

  std::size_t job_for(const Run& run);
  const Part& part_with(std::size_t job, std::int64_t point) const;

  const Experiment& experiment_;
  std::uint64_t seed_;
  std::map<Run, std::size_t> job_of_;
  std::map<std::pair<Run, Digest>, std::vector<std::vector<Tally>*>> results_of_;
  std::vector<Job> jobs_;
  std::vector<std::vector<Part>> parts_;  // by job
};

// Calls `work` for the points in their order, as many at a time as fill a device without filling the memory. It
// also gets words for the progress line.
void in_portions(const PointList& points,
                 const std::function<void(const std::vector<Point>&, const std::string&)>& work,
                 std::int64_t at_once = 4096);

}  // namespace brink
