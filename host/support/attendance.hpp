#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <string>
#include <thread>

namespace brink {

// Keeps a caller in touch during work that has no steps to count, such as compiling and the pilot. While one
// lives, keep_alive() on its thread reports to it, and on the threads of parallel_for ends the work once it has
// been told to stop.
class Attendance {
 public:
  // `attend` is told the stage and its seconds so far, or nothing if those are not worth showing. It says
  // whether to stop. Without it, the work cannot be stopped.
  using Attend = std::function<bool(const std::string& stage, double seconds)>;
  explicit Attendance(Attend attend = {});
  ~Attendance();
  Attendance(const Attendance&) = delete;
  Attendance& operator=(const Attendance&) = delete;

  // That of this thread, or null. A worker takes its caller's.
  static Attendance*& current();

  // Work that reports for itself has just done so.
  void rest() { quiet_since_ = Clock::now(); }
  void attend(const char* stage, bool at_once);

 private:
  using Clock = std::chrono::steady_clock;

  Attend attend_;
  Attendance* outer_;
  std::thread::id owner_ = std::this_thread::get_id();
  Clock::time_point quiet_since_ = Clock::now();
  Clock::time_point next_ = Clock::now();
  std::atomic<bool> is_stopped_ = false;
};

// Call it several times a second in any long work. Throws Interrupted if the caller wants to stop.
inline void keep_alive(const char* stage, bool at_once = false) {
  if (Attendance::current() != nullptr) Attendance::current()->attend(stage, at_once);
}

}  // namespace brink
