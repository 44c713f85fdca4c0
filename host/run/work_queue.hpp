#pragma once

#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <optional>

#include "host/run/job.hpp"

namespace brink {

struct FinishedUnits {
  UnitRange range;
  std::vector<Tally> tallies;
};

// Hands out units to workers as they come free, and carries their results to one collector.
class WorkQueue {
 public:
  // `done` lists units that need no work, as first unit and count.
  WorkQueue(const Units& units, std::map<std::int64_t, std::int64_t> done, int workers)
      : units_(units), done_(std::move(done)), workers_(workers), working_(workers) {}

  // For workers. Each ends with leave(), with what it threw if anything; a failure closes the queue.
  std::optional<UnitRange> claim(const TaskSize& task_size);
  void submit(FinishedUnits finished);
  void leave(const std::exception_ptr& failure);

  // For the collector. Waits briefly for results. Nothing, once all workers have left and no results remain.
  std::optional<std::vector<FinishedUnits>> collect();
  // No further range is handed out.
  void close(const std::exception_ptr& failure);
  void rethrow_failure() const;

 private:
  const Units& units_;
  std::map<std::int64_t, std::int64_t> done_;
  int workers_;
  int working_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::int64_t next_ = 0;
  std::vector<FinishedUnits> finished_;
  std::size_t waiting_tallies_ = 0;
  std::exception_ptr failure_;
};

}  // namespace brink
