#pragma once

#include <string>
#include <vector>

#include "host/search/verdict.hpp"

namespace brink {

struct Optimum {
  Verdict verdict;
  Estimate height = {NAN, NAN};
  std::vector<Estimate> scan = {};  // the heights at the line's even values
};

// Surveys each line, locates every peak that could be its highest as a zero of the slope, and compares them.
std::vector<Optimum> find_optima(std::vector<Line>& lines, const Prober& prober, const std::string& stage);

}  // namespace brink
