#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "host/support/files.hpp"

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

// While it lives, an emulator logs to a file of its own, unless the user has named one.
class LaunchCounter {
 public:
  LaunchCounter();
  LaunchCounter(const LaunchCounter&) = delete;
  LaunchCounter& operator=(const LaunchCounter&) = delete;
  ~LaunchCounter();

  LaunchLog during(const std::function<void()>& work) const;

 private:
  std::optional<TemporaryFolder> scratch_;
  std::filesystem::path log_;
};

}  // namespace brink
