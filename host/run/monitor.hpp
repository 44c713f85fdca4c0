#pragma once

#include <atomic>
#include <chrono>
#include <string>
#include <thread>

#include "brink/run.hpp"
#include "host/backend/backend.hpp"
#include "host/support/attendance.hpp"

namespace brink {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// Passes on to the caller of a run what an Attendance is told.
Attendance::Attend attending_to(const RunOptions& options);

// Follows one stage of work for the caller of a run: reports its progress, and stops it on request.
class Monitor {
 public:
  Monitor(const RunOptions& options, std::string stage, double path_steps)
      : options_(options), stage_(std::move(stage)), total_(path_steps) {}

  // For any thread. It throws Interrupted once the work has been stopped.
  Pulse pulse();

  // For the thread that made the monitor, as often as it likes.
  void attend();
  void stop() { is_stopped_ = true; }
  bool is_stopped() const { return is_stopped_; }
  // Work that turns out to need no doing.
  void discount(double path_steps) { total_ -= path_steps; }

 private:
  const RunOptions& options_;
  std::string stage_;
  double total_;
  std::atomic<double> done_ = 0;
  std::atomic<bool> is_stopped_ = false;
  std::thread::id owner_ = std::this_thread::get_id();
  Stopwatch clock_;
  double next_report_ = 0;
};

}  // namespace brink
