#include "host/search/search.hpp"

#include <fmt/core.h>

#include "host/support/limits.hpp"

namespace brink {

void run_searches(const std::vector<Search*>& searches, const Prober& prober, const std::string& stage) {
  auto active = std::ssize(searches);
  for (int round = 1;; ++round) {
    std::vector<Probe> probes;
    std::vector<std::size_t> counts;
    for (Search* search : searches) {
      search->offer(static_cast<double>(prober.traits().width) / static_cast<double>(active));
      const std::vector<Probe> own = search->next_probes();
      probes.insert(probes.end(), own.begin(), own.end());
      counts.push_back(own.size());
    }
    if (probes.empty()) return;
    active = std::ssize(counts) - std::count(counts.begin(), counts.end(), 0);
    const std::vector<Reading> readings = prober.run(probes, fmt::format("{}, round {}", stage, round));
    for (std::size_t s = 0, first = 0; s < searches.size(); first += counts[s++]) {
      if (counts[s] > 0) searches[s]->receive(std::span(readings).subspan(first, counts[s]));
    }
  }
}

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
                            const std::function<void(std::vector<Line>&, const std::string&)>& search) {
  const std::int64_t at_once = std::max(1, 16384 / range.scan);

  for (std::int64_t first = 0; first < grid.size(); first += at_once) {
    std::vector<Line> lines;
    for (std::int64_t i = first; i < std::min(first + at_once, grid.size()); ++i) {
      lines.emplace_back(grid.point(i), study, range, prober);
    }
    search(lines, grid.size() > at_once ? fmt::format(" from point {} of {}", first + 1, grid.size()) : "");
  }
}

}  // namespace brink
