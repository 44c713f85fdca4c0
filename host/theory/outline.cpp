#include "host/theory/outline.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace brink {
namespace {

// From corner (i, j) to the next one along x (0) or y (1).
using GridEdge = std::array<int, 3>;
using EdgeLinks = std::map<GridEdge, std::vector<GridEdge>>;

EdgeLinks link_crossed_edges(const std::vector<std::vector<bool>>& corners) {
  EdgeLinks links;
  for (int i = 0; i + 1 < std::ssize(corners); ++i) {
    for (int j = 0; j + 1 < std::ssize(corners); ++j) {
      std::vector<GridEdge> crossed = {{i, j, 0}, {i + 1, j, 1}, {i, j + 1, 0}, {i, j, 1}};
      std::erase_if(crossed,
                    [&](GridEdge e) { return corners[e[0]][e[1]] == corners[e[0] + 1 - e[2]][e[1] + e[2]]; });
      for (std::size_t k = 0; k < crossed.size(); ++k) links[crossed[k]].push_back(crossed[k ^ 1U]);
    }
  }
  return links;
}

std::vector<GridEdge> take_line(EdgeLinks& links) {
  // An open line is followed from one of its ends.
  const auto end =
      std::find_if(links.begin(), links.end(), [](const auto& link) { return link.second.size() == 1; });
  std::vector<GridEdge> line = {(end == links.end() ? links.begin() : end)->first};
  while (links.contains(line.back())) {
    const GridEdge here = line.back();
    const GridEdge next = links[here][0];
    for (const auto& [from, to] : {std::pair{here, next}, {next, here}}) {
      std::erase(links[from], to);
      if (links[from].empty()) links.erase(from);
    }
    line.push_back(next);
  }
  return line;
}

// Where `is_inside` changes between 0 and 1, by bisection.
double crossing_between(bool starts_inside, const std::function<bool(double)>& is_inside) {
  double share = 0.5;
  for (int halving = 2; halving < 9; ++halving)
    share += (is_inside(share) == starts_inside ? 1.0 : -1.0) / (1 << halving);
  return share;
}

}  // namespace

std::vector<std::vector<OutlinePoint>> outline(const std::vector<std::vector<bool>>& corners,
                                               const std::function<bool(double, double)>& is_inside) {
  const auto cells = static_cast<double>(corners.size() - 1);
  std::vector<std::vector<OutlinePoint>> lines;
  for (EdgeLinks links = link_crossed_edges(corners); !links.empty();) {
    lines.emplace_back();
    for (const GridEdge& edge : take_line(links)) {
      const double along_y = edge[2];
      const double along_x = 1 - along_y;
      const auto x_at = [&](double share) { return (edge[0] + along_x * share) / cells; };
      const auto y_at = [&](double share) { return (edge[1] + along_y * share) / cells; };
      const bool starts_inside = corners[edge[0]][edge[1]];
      const double share =
          crossing_between(starts_inside, [&](double s) { return is_inside(x_at(s), y_at(s)); });
      const double inward = starts_inside ? -1 : 1;
      lines.back().push_back({x_at(share), y_at(share), inward * along_x, inward * along_y});
    }
  }
  return lines;
}

}  // namespace brink
