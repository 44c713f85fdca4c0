#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/commands/outcomes/outcome_figure.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

// A community's label in the unit square.
struct Box {
  double x;
  double y;
  double half_width;
  static constexpr double half_height = 0.035;

  // The share of the way to the other at which a line leaves this one.
  double exit_to(const Box& other) const {
    constexpr double gap = 0.01;
    return std::min((half_width + gap) / std::abs(other.x - x), (half_height + gap) / std::abs(other.y - y));
  }
};

// A row for each size. Every second box stands higher, so that an arrow along a row passes those between.
std::map<Community, Box> boxes_of(const Web& web, const std::vector<Community>& communities) {
  std::map<int, std::vector<Community>> rows;
  for (const Community one : communities) rows[std::popcount(one)].push_back(one);
  std::map<Community, Box> boxes;
  const auto height = static_cast<double>(rows.size());
  double row = 0.4;
  for (const auto& [size, members] : rows) {
    for (std::size_t k = 0; k < members.size(); ++k) {
      const double rise = members.size() > 2 && k % 2 == 1 ? 0.3 : 0;
      boxes[members[k]] = {(static_cast<double>(k) + 0.5) / static_cast<double>(members.size()),
                           (row + rise) / height,
                           0.015 + 0.0085 * static_cast<double>(characters_in(web.name_of(members[k])))};
    }
    ++row;
  }
  return boxes;
}

void add_arrow(Curve& arrows, const Box& from, const Box& to) {
  constexpr double head = 0.025;
  const double dx = to.x - from.x;
  const double dy = to.y - from.y;
  const double x = to.x - dx * to.exit_to(from);
  const double y = to.y - dy * to.exit_to(from);
  const double back = head / std::hypot(dx, dy);
  arrows.x.insert(arrows.x.end(), {from.x + dx * from.exit_to(to), x, NAN, x - back * (dx + dy / 3), x,
                                   x - back * (dx - dy / 3), NAN});
  arrows.y.insert(arrows.y.end(), {from.y + dy * from.exit_to(to), y, NAN, y - back * (dy - dx / 3), y,
                                   y - back * (dy + dx / 3), NAN});
}

}  // namespace

Panel invasion_graph(Web& web, const Outcome& outcome) {
  const PlotAxis hidden{"", false, 0, 1, true};
  Panel panel{fmt::format("Outcome: {}{}", outcome.name(web), outcome.is_found() ? "" : " (unresolved)"),
              hidden, hidden};
  panel.regions = {{"no invader", {}, {}, 0}, {"can be invaded", {}, {}, -1}};
  Curve arrows{"one invasion leads to", {}, {}, Curve::Style::thin, -1};
  const std::map<Community, Box> boxes = boxes_of(web, outcome.communities);
  for (const auto& [community, box] : boxes) {
    Region& region = panel.regions[outcome.alternatives.contains(community) ? 0 : 1];
    region.x.insert(region.x.end(), {box.x - box.half_width, box.x + box.half_width, box.x + box.half_width,
                                     box.x - box.half_width, NAN});
    region.y.insert(region.y.end(), {box.y - Box::half_height, box.y - Box::half_height,
                                     box.y + Box::half_height, box.y + Box::half_height, NAN});
    panel.notes.push_back({web.name_of(community), box.x, box.y});
    for (const auto& [other, target] : boxes) {
      const auto brings = [&, from = community, to = other](const Web::Group& group) {
        return contains(web.closure(from | group.members), to);
      };
      if (std::ranges::any_of(web.groups(community, web.everyone()), brings) &&
          outcome.leads(web, community, other, web.everyone()))
        add_arrow(arrows, box, target);
    }
  }
  panel.curves.push_back(std::move(arrows));
  return panel;
}

}  // namespace brink
