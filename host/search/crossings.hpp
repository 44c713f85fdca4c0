#pragma once

#include <memory>

#include "host/search/locator.hpp"

namespace brink {

// What a line's scan and locators found together.
struct LineResult {
  std::unique_ptr<Scan> scan;
  std::vector<Crossing> crossings = {};  // ascending; found or unresolved
  int sign = 0;                          // if there are none, the sign throughout
};

// Gives each of these lines a new scan. A line comes back if its horizon proves too short.
using ScanMaker = std::function<std::vector<std::unique_ptr<Scan>>(const std::vector<Line*>&)>;

// Scans the lines, and locates every crossing. `stage` follows the name of each stage of the work.
std::vector<LineResult> search_lines(std::vector<Line>& lines, const ScanMaker& new_scans, Prober& prober,
                                     const std::string& stage);

}  // namespace brink
