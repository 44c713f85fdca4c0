#include "host/support/attendance.hpp"

#include <utility>

#include "brink/errors.hpp"

namespace brink {

Attendance::Attendance(Attend attend) : attend_(std::move(attend)), outer_(std::exchange(current(), this)) {}

Attendance::~Attendance() { current() = outer_; }

Attendance*& Attendance::current() {
  thread_local Attendance* attendance = nullptr;
  return attendance;
}

void Attendance::attend(const char* stage, bool at_once) {
  constexpr std::chrono::milliseconds between_reports(100);
  constexpr double worth_showing = 0.3;
  if (attend_ && std::this_thread::get_id() == owner_ && (at_once || Clock::now() >= next_)) {
    next_ = Clock::now() + between_reports;
    const double seconds = std::chrono::duration<double>(Clock::now() - quiet_since_).count();
    if (attend_(seconds > worth_showing ? stage : "", seconds)) is_stopped_ = true;
  }
  if (is_stopped_) throw Interrupted("stopped on request");
}

}  // namespace brink
