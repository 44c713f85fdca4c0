#pragma once

#include <deque>

#include "host/search/locator.hpp"

namespace brink {

// What a line's scan and locators found together.
struct LineResult {
  std::vector<Crossing> crossings;  // ascending; found or unresolved
  int sign = 0;                     // if there are none, the sign throughout
};

// Locates every crossing that the finished scans bracket; scans[i] ran along lines[i].
std::vector<LineResult> locate_crossings(std::vector<Line>& lines, const std::deque<Scan>& scans,
                                         Prober& prober, const std::string& stage);

template <class Concrete>
std::vector<Search*> as_searches(std::deque<Concrete>& searches) {
  std::vector<Search*> pointers;
  pointers.reserve(searches.size());
  for (Concrete& search : searches) pointers.push_back(&search);
  return pointers;
}

}  // namespace brink
