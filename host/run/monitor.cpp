#include "host/run/monitor.hpp"

namespace brink {

Attendance::Attend attending_to(const RunOptions& options) {
  return [&options](const std::string& stage, double seconds) {
    if (!stage.empty() && options.on_progress) options.on_progress({stage, 0, seconds});
    return options.should_stop && options.should_stop();
  };
}

Pulse Monitor::pulse() {
  return [this](double path_steps) {
    done_ += path_steps;
    if (std::this_thread::get_id() == owner_) attend();
    if (is_stopped_) throw Interrupted("stopped on request");
  };
}

void Monitor::attend() {
  constexpr double seconds_between_reports = 0.1;
  const double now = clock_.seconds();
  if (Attendance::current() != nullptr) Attendance::current()->rest();
  if (now < next_report_ || is_stopped_) return;
  next_report_ = now + seconds_between_reports;
  if (options_.should_stop && options_.should_stop()) {
    stop();
    throw Interrupted("stopped on request");
  }
  if (options_.on_progress) options_.on_progress({stage_, total_ > 0 ? done_ / total_ : 0, now});
}

}  // namespace brink
