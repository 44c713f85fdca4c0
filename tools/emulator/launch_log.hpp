#pragma once

#include <map>

#include <string>

namespace brink {

// What the ptxrun emulator counted in the launches of the path kernel. It appends a line for each launch to the
// file named in $PTXRUN_STATS.
struct LaunchLog {
  int launches = 0;
  double warp_instructions = 0;
  double lane_instructions = 0;
  std::map<std::string, double> classes = {};

  static LaunchLog parse(const std::string& lines);
  double lane_efficiency() const { return lane_instructions / (32 * warp_instructions); }
};

}  // namespace brink
