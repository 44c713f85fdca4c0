#include "tools/emulator/launch_log.hpp"

#include <nlohmann/json.hpp>
#include <sstream>

namespace brink {

LaunchLog LaunchLog::parse(const std::string& lines) {
  LaunchLog log;
  std::istringstream stream(lines);
  for (std::string line; std::getline(stream, line);) {
    const auto launch = nlohmann::json::parse(line);
    if (launch.at("kernel") != "brink_advance") continue;
    ++log.launches;
    log.warp_instructions += launch.at("warp_instructions").get<double>();
    log.lane_instructions += launch.at("lane_instructions").get<double>();
    for (const auto& entry : launch.at("classes").items())
      log.classes[entry.key()] += entry.value().get<double>();
  }
  return log;
}

}  // namespace brink
