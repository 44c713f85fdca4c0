#include <cstdlib>
#include <memory>

#include "host/commands/bench/instruction_counter.hpp"
#include "host/support/files.hpp"
#include "host/support/process.hpp"
#include "tools/emulator/launch_log.hpp"

namespace brink {
namespace {

constexpr const char* log_variable = "PTXRUN_STATS";

// While it lives, the emulator logs to a file of its own, unless the user has named one.
class LogCounter : public InstructionCounter {
 public:
  LogCounter() : log_(environment(log_variable)) {
    if (!log_.empty()) return;
    log_ = scratch_.emplace().path() / "launches";
    setenv(log_variable, log_.c_str(), 1);
  }
  ~LogCounter() override {
    if (scratch_) unsetenv(log_variable);
  }

  std::optional<InstructionCounts> during(const std::function<void()>& work) const override {
    const std::size_t before = read_file(log_).value_or("").size();
    work();
    const LaunchLog log = LaunchLog::parse(read_file(log_).value_or("").substr(before));
    if (log.launches == 0) return std::nullopt;
    return InstructionCounts{log.lane_instructions, log.lane_efficiency()};
  }

 private:
  std::optional<TemporaryFolder> scratch_;
  std::filesystem::path log_;
};

}  // namespace

extern "C" void brink_new_counter(std::unique_ptr<InstructionCounter>* counter) {
  *counter = std::make_unique<LogCounter>();
}

}  // namespace brink
