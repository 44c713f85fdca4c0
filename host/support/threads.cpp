#include "host/support/threads.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <thread>
#include <vector>

#include "host/support/attendance.hpp"

namespace brink {

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void parallel_for(int count, int threads, const std::function<void(int)>& body) {
  std::atomic<int> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  const auto work = [&, attendance = Attendance::current()] {
    Attendance::current() = attendance;
    guarded([&] {
      for (int i = next++; i < count && !failed; i = next++) body(i);
    });
  };
  std::vector<std::future<void>> others;
  for (int i = 1; i < std::min(threads, count); ++i) others.push_back(std::async(std::launch::async, work));
  work();
  for (const std::future<void>& other : others) {
    while (other.wait_for(std::chrono::milliseconds(50)) == std::future_status::timeout)
      guarded([] { keep_alive(""); });
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace brink
