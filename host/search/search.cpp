#include "host/search/search.hpp"

#include <fmt/core.h>

#include "brink/errors.hpp"
#include "host/estimate/batch.hpp"
#include "host/search/locator.hpp"
#include "host/support/limits.hpp"

namespace brink {

Grid grid_for_search(const StudyData& study, const SearchRange& range) {
  constexpr int samples = 25;
  Grid grid{study.axes};
  std::erase_if(grid.axes, [&](const Axis& axis) { return axis.name == range.parameter.name; });
  if (grid.size() * std::max(samples, range.scan) > limits::points) {
    range.parameter.place.fail(fmt::format("searching {} lines would pass the limit of {} points; use fewer",
                                           grid.size(), limits::points));
  }
  grid.axes.push_back(
      {range.parameter.name, range.parameter.place, spaced_values(range.from, range.to, samples)});
  return grid;
}

double usual_path_steps(const Grid& grid) {
  constexpr double for_a_line = 5e7;
  return for_a_line * static_cast<double>(lines_of(grid).size());
}

Grid lines_of(const Grid& grid) { return {{grid.axes.begin(), grid.axes.end() - 1}}; }

void for_many_lines_at_once(const StudyData& study, const Grid& grid, const SearchRange& range,
                            const Prober& prober,
                            const std::function<void(std::vector<Line>&, const std::string&)>& search,
                            const std::function<void(const Line&, const Crossing&)>& on_stop) {
  in_portions(
      PointList::of(grid),
      [&](const std::vector<Point>& points, const std::string& stage) {
        std::vector<Line> lines;
        lines.reserve(points.size());
        for (const Point& point : points) lines.emplace_back(point, study, range, prober);
        try {
          search(lines, stage);
        } catch (const Interrupted&) {
          for (Line& line : lines) {
            if (line.zeros_so_far.empty()) line.zeros_so_far = {{range.from, range.to}};
            for (const auto& [low, high] : on_stop ? line.zeros_so_far : std::vector<Interval>())
              on_stop(line, {.low = low, .high = high});
          }
          throw;
        }
      },
      std::max(1, 16384 / range.scan));
}

}  // namespace brink
