#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/estimate/rounds.hpp"
#include "host/search/line.hpp"

namespace brink {

struct Crossing;

// The study's axes but the searched parameter, and then a sample of that parameter's range as the last axis.
Grid grid_for_search(const StudyData& study, const SearchRange& range);

// Calls `search` for the lines of a grid, as many at a time as fill a device without filling memory. If that is
// stopped, `on_stop` gets what is known of those lines: each zero so far, or else the whole range.
void for_many_lines_at_once(
    const StudyData& study, const Grid& grid, const SearchRange& range, const Prober& prober,
    const std::function<void(std::vector<Line>& lines, const std::string& stage)>& search,
    const std::function<void(const Line&, const Crossing&)>& on_stop = {});

// For searching along the last axis of the grid.
double usual_path_steps(const Grid& grid);

// The grid without its last axis.
Grid lines_of(const Grid& grid);

}  // namespace brink
