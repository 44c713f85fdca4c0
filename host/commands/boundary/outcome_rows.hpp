#pragma once

#include "host/web/outcome_map.hpp"

namespace brink {

// A row of boundary.csv that comes from the outcomes along a line.
struct OutcomeRow {
  Verdict verdict;
  double path_steps = 0;
  std::string warning = {};
  std::string below = {};
  std::string above = {};
};

// The grid of a search, with the scan's values as its last axis.
Grid scanned(Grid lines, const SearchRange& range);

// For one line of such a map: where the outcome changes; or, if some species are named, where their survival
// does.
std::vector<OutcomeRow> rows_of_line(const OutcomeMap& map, std::int64_t line, Community named = 0);

}  // namespace brink
