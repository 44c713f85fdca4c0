#include "host/commands/outcomes/outcome_figure.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "host/session/condition_curves.hpp"
#include "host/session/wording.hpp"

namespace brink {
namespace {

struct Spot {
  double x;
  double y;
};

void trace(std::vector<double>& x, std::vector<double>& y, const std::vector<Spot>& spots) {
  for (const Spot& spot : spots) {
    x.push_back(spot.x);
    y.push_back(spot.y);
  }
  x.push_back(NAN);
  y.push_back(NAN);
}

class MapPainter {
 public:
  MapPainter(const OutcomeMap& map, const GridView& view) : map_(map), view_(view) {
    // The most survivors come first, so that a colour means much the same from map to map.
    std::map<std::pair<int, std::string>, bool> names;
    for (const std::int64_t i : view.points()) {
      const Outcome& outcome = map.outcomes()[i];
      int survivors = 0;
      for (const Community one : outcome.alternatives) survivors = std::max(survivors, std::popcount(one));
      names[{-survivors, name_at(i)}] = outcome.cycle == 0 && survivors == 0;
    }
    for (const auto& [key, is_empty] : names) {
      region_of_[key.second] = panel_.regions.size();
      panel_.regions.push_back({key.second.empty() ? "unknown" : key.second,
                                {},
                                {},
                                is_empty ? -1 : static_cast<int>(panel_.regions.size())});
    }
    for (const Border& border : map.borders())
      borders_[{border.gap.axis, border.gap.at(0)}].push_back(border.verdict.crossing.value);
    panel_.x = axis(0);
  }

  Panel plane() && {
    panel_.y = axis(1);
    Curve lines{"border", {}, {}, Curve::Style::solid, -1};
    for (std::size_t i = 0; i + 1 < values(0).size(); ++i) {
      for (std::size_t j = 0; j + 1 < values(1).size(); ++j) paint_cell(i, j, lines);
    }
    if (!lines.x.empty()) panel_.curves.push_back(std::move(lines));
    mark_doubts([&](const Point& point) { return point[view_.axes[1].index]; });
    return std::move(panel_);
  }

  Panel line() && {
    std::map<Invasion, Curve> curves;
    Interval range{0, 0};
    for (std::size_t i = 0; i < values(0).size(); ++i) {
      for (const auto& [invasion, rate] : map_.outcomes()[view_.axes[0].offsets[i]].rates) {
        if (invasion.mostly != 0 || std::isinf(rate->value)) continue;
        const Curve blank{map_.book().name_of(invasion), values(0), std::vector<double>(values(0).size(), NAN),
                          Curve::Style::solid, static_cast<int>(curves.size())};
        curves.try_emplace(invasion, blank).first->second.y[i] = rate->value;
        range = {std::fmin(range.low, rate->value), std::fmax(range.high, rate->value)};
      }
    }
    const double margin = range.high > range.low ? 0.05 * (range.high - range.low) : 1;
    range = {range.low - margin, range.high + margin};
    panel_.y = {"invasion rate", false, range.low, range.high};
    for (std::size_t i = 0; i + 1 < values(0).size(); ++i) {
      const std::int64_t left = view_.axes[0].offsets[i];
      const std::int64_t right = view_.axes[0].offsets[i + 1];
      const double middle = crossing(0, left, right);
      for (const auto& [index, end] : {std::pair(left, values(0)[i]), std::pair(right, values(0)[i + 1])})
        fill(index, {{end, range.low}, {middle, range.low}, {middle, range.high}, {end, range.high}});
    }
    for (auto& entry : curves) panel_.curves.push_back(std::move(entry.second));
    panel_.curves.push_back({"", {values(0).front(), values(0).back()}, {0, 0}, Curve::Style::thin, -1});
    mark_doubts([](const Point&) { return 0.0; });
    return std::move(panel_);
  }

 private:
  const std::vector<double>& values(int axis) const { return view_.axes[axis].values; }
  std::string name_at(std::int64_t index) const { return map_.outcomes()[index].name(map_.web()); }
  PlotAxis axis(int number) const {
    return {view_.axes[number].plot.label, view_.axes[number].plot.logarithmic, values(number).front(),
            values(number).back()};
  }

  void fill(std::int64_t index, const std::vector<Spot>& spots) {
    Region& region = panel_.regions[region_of_.at(name_at(index))];
    trace(region.x, region.y, spots);
  }

  // Where the outcome changes between two neighbouring points. A border beside an unresolved one may lie just
  // past it.
  double crossing(int shown, std::int64_t first, std::int64_t second) const {
    const std::size_t axis = view_.axes[shown].index;
    Point others = map_.points()[first];
    const auto [low, high] = std::minmax({others[axis], map_.points()[second][axis]});
    others[axis] = 0;
    std::vector<double> within;
    if (const auto line = borders_.find({axis, others}); line != borders_.end())
      std::ranges::copy_if(line->second, std::back_inserter(within), [&, low = low, high = high](double value) {
        return std::abs(value - std::midpoint(low, high)) <= 0.6 * (high - low);
      });
    return within.empty() ? std::midpoint(low, high) : std::clamp(mean_of(within).value, low, high);
  }

  // Each corner takes the part up to the borders on its two sides, which meet in the middle.
  void paint_cell(std::size_t i, std::size_t j, Curve& lines) {
    std::array<std::int64_t, 4> index{};
    std::array<Spot, 4> corners{};
    for (std::size_t k = 0; k < 4; ++k) {
      const std::size_t column = i + (k + 1) / 2 % 2;
      index[k] = view_.axes[0].offsets[column] + view_.axes[1].offsets[j + k / 2];
      corners[k] = {values(0)[column], values(1)[j + k / 2]};
    }
    std::array<Spot, 4> sides = corners;
    std::vector<double> xs;
    std::vector<double> ys;
    for (std::size_t k = 0; k < 4; ++k) {
      if (name_at(index[k]) == name_at(index[(k + 1) % 4])) continue;
      (k % 2 == 0 ? sides[k].x : sides[k].y) = crossing(static_cast<int>(k % 2), index[k], index[(k + 1) % 4]);
      xs.push_back(sides[k].x);
      ys.push_back(sides[k].y);
    }
    if (xs.empty()) return fill(index[0], {corners.begin(), corners.end()});
    const Spot middle{mean_of(xs).value, mean_of(ys).value};
    for (std::size_t k = 0; k < 4; ++k) {
      fill(index[k], {corners[k], sides[k], middle, sides[(k + 3) % 4]});
      if (name_at(index[k]) != name_at(index[(k + 1) % 4])) trace(lines.x, lines.y, {sides[k], middle});
    }
  }

  void mark_doubts(const std::function<double(const Point&)>& height) {
    Curve marks{"unresolved", {}, {}, Curve::Style::markers, 1};
    for (const std::int64_t i : view_.points()) {
      if (!map_.outcomes()[i].is_found())
        trace(marks.x, marks.y, {{map_.points()[i][view_.axes[0].index], height(map_.points()[i])}});
    }
    if (!marks.x.empty()) panel_.curves.push_back(std::move(marks));
  }

  const OutcomeMap& map_;
  const GridView& view_;
  Panel panel_;
  std::map<std::string, std::size_t> region_of_;
  std::map<std::pair<std::size_t, Point>, std::vector<double>> borders_;  // by axis and line
};

}  // namespace

Figure outcome_figure(const std::string& name, const OutcomeMap& map, const Conditions& conditions) {
  const Problem& problem = map.web().problem();
  const GridView view(map.grid(), 2);
  Figure figure{name, title_of(problem.study) + view.caption};
  if (view.axes.empty() || view.axes[0].values.size() < 2 || view.axes.back().values.size() < 2) {
    figure.panels.push_back(invasion_graph(map.web(), map.outcomes()[0]));
    return figure;
  }
  const bool is_plane = view.axes.size() == 2;
  Panel& panel =
      figure.panels.emplace_back(is_plane ? MapPainter(map, view).plane() : MapPainter(map, view).line());
  for (Curve& curve : condition_curves(conditions, problem, view)) {
    for (double& y : curve.y)
      y = is_plane ? y : panel.y.from.value() + y * (panel.y.to.value() - panel.y.from.value());
    panel.curves.push_back(std::move(curve));
  }
  return figure;
}

}  // namespace brink
