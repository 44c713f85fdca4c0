#include "host/bench/launch_log.hpp"

#include <cstdlib>
#include <nlohmann/json.hpp>
#include <sstream>

#include "host/input/document.hpp"
#include "host/support/process.hpp"

namespace brink {
namespace {

constexpr const char* log_variable = "PTXRUN_STATS";

}  // namespace

LaunchLog LaunchLog::parse(const std::string& lines) {
  LaunchLog log;
  std::istringstream stream(lines);
  for (std::string line; std::getline(stream, line);) {
    const Json launch = Json::parse(line);
    if (launch.at("kernel") != "brink_advance") continue;
    ++log.launches;
    log.warp_instructions += launch.at("warp_instructions").get<double>();
    log.lane_instructions += launch.at("lane_instructions").get<double>();
    for (const auto& entry : launch.at("classes").items())
      log.classes[entry.key()] += entry.value().get<double>();
  }
  return log;
}

LaunchCounter::LaunchCounter() : log_(environment(log_variable)) {
  if (!log_.empty()) return;
  log_ = scratch_.emplace().path() / "launches";
  setenv(log_variable, log_.c_str(), 1);
}

LaunchCounter::~LaunchCounter() {
  if (scratch_) unsetenv(log_variable);
}

LaunchLog LaunchCounter::during(const std::function<void()>& work) const {
  const std::size_t before = read_file(log_).value_or("").size();
  work();
  return LaunchLog::parse(read_file(log_).value_or("").substr(before));
}

}  // namespace brink
