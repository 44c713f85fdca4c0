#pragma once

#include <memory>

#include "host/search/locator.hpp"
#include "host/session/checks.hpp"

namespace brink {

// How a check came out on a line.
struct LineCheck {
  Check::Outcome outcome = Check::Outcome::not_run;
  Cause cause = Cause::budget;  // unless it passed
  double value = NAN;           // where it was made, or was due
};

// What a line's scan, locators and checks found. judge() says what follows from it.
struct Findings {
  std::unique_ptr<Scan> scan;
  std::vector<Crossing> crossings = {};  // ascending; one without a value is a stretch of doubtful sign
  int sign = 0;                          // if there are none, the sign throughout
  LineCheck step = {};
  LineCheck settling = {};

  Line& line() const { return scan->line(); }
};

// The values at which to scan a line. It is asked again if the line's horizon proves too short.
using ScanValues = std::function<std::vector<double>(const Line&)>;

// Scans the lines, locates every crossing and checks them. `stage` follows the name of each stage of the work.
std::vector<Findings> search_lines(std::vector<Line>& lines, const ScanValues& values_for, const Prober& prober,
                                   const std::string& stage);

}  // namespace brink
