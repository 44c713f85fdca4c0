#include "host/run/work_queue.hpp"

#include <chrono>
#include <utility>

namespace brink {
namespace {

// Workers wake the collector at the first mark, and wait for it at the second.
constexpr std::size_t tallies_worth_collecting = 1 << 16;
constexpr std::size_t most_waiting_tallies = 1 << 20;

}  // namespace

std::optional<UnitRange> WorkQueue::claim(const TaskSize& task_size) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return failure_ || waiting_tallies_ < most_waiting_tallies; });
  while (done_.contains(next_)) next_ += done_.at(next_);
  if (failure_ || next_ >= units_.count()) return std::nullopt;
  const auto later = done_.upper_bound(next_);
  // Tasks shrink towards the end, so that all workers finish together although units differ in cost.
  const std::int64_t fair_share = (units_.count() - next_ - 1) / (2 * workers_ - 1) + 1;
  const UnitRange range =
      units_.range(next_, later == done_.end() ? units_.count() : later->first, task_size, fair_share);
  next_ += range.units;
  return range;
}

void WorkQueue::submit(FinishedUnits finished) {
  const std::lock_guard lock(mutex_);
  waiting_tallies_ += finished.tallies.size();
  finished_.push_back(std::move(finished));
  if (waiting_tallies_ >= tallies_worth_collecting) changed_.notify_all();
}

void WorkQueue::leave(const std::exception_ptr& failure) {
  const std::lock_guard lock(mutex_);
  --working_;
  if (!failure_) failure_ = failure;
  changed_.notify_all();
}

std::optional<std::vector<FinishedUnits>> WorkQueue::collect() {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::milliseconds(50),
                    [&] { return working_ == 0 || waiting_tallies_ >= tallies_worth_collecting; });
  if (working_ == 0 && finished_.empty()) return std::nullopt;
  waiting_tallies_ = 0;
  changed_.notify_all();
  return std::exchange(finished_, {});
}

void WorkQueue::close(const std::exception_ptr& failure) {
  const std::lock_guard lock(mutex_);
  if (!failure_) failure_ = failure;
  changed_.notify_all();
}

void WorkQueue::rethrow_failure() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace brink
