#pragma once

#include "brink/figure.hpp"
#include "brink/table.hpp"
#include "host/search/locator.hpp"
#include "host/theory/conditions.hpp"

namespace brink {

// What the searches saw, for each point of the other axes.
struct SearchPicture {
  struct Line {
    std::vector<Estimate> scan;
    std::vector<Crossing> crossings;
  };

  std::vector<double> scan;  // the values of the parameter
  std::vector<Line> lines;
};

// The curve and its band over a map of the scans, if another axis varies; otherwise the one scan.
Figure boundary_figure(const SearchPicture& picture, const Problem& problem, const Conditions& conditions);
Figure optimum_figure(const SearchPicture& picture, const Table& table, const Problem& problem);

}  // namespace brink
