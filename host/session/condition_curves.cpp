#include "host/session/condition_curves.hpp"

#include <array>
#include <cmath>

#include "brink/errors.hpp"
#include "host/theory/outline.hpp"

namespace brink {
namespace {

// Not through the axes' scales: std::lerp does not pass NaN on.
void break_off(Curve& curve) {
  curve.x.push_back(NAN);
  curve.y.push_back(NAN);
}

// The picture as the unit square.
class ConditionPlane {
 public:
  ConditionPlane(const Conditions& conditions, const Problem& problem, const GridView& view)
      : conditions_(conditions), problem_(problem), view_(view) {}

  double value_on(std::size_t axis, double share) const {
    if (axis == view_.axes.size()) return share;
    const std::vector<double>& values = view_.axes[axis].values;
    return view_.axes[axis].plot.logarithmic ? values.front() * std::pow(values.back() / values.front(), share)
                                             : std::lerp(values.front(), values.back(), share);
  }

  // For each condition. None holds where the model has no meaning.
  std::vector<bool> holding_at(double x, double y) const {
    Point point = problem_.parameters.grid().point(0);
    for (std::size_t axis = 0; axis < view_.axes.size(); ++axis)
      point[view_.axes[axis].index] = value_on(axis, axis == 0 ? x : y);
    std::vector<bool> holding(problem_.study.model.conditions.size());
    try {
      const Conditions::Outcome outcome = conditions_.at(point);
      for (int c = 0; c < std::ssize(holding); ++c) holding[c] = outcome.holds(c);
    } catch (const InputError&) {
      holding.assign(holding.size(), false);
    }
    return holding;
  }

  void add(Curve& curve, double x, double y) const {
    curve.x.push_back(value_on(0, x));
    curve.y.push_back(value_on(1, y));
  }

  void add_line(const std::vector<OutlinePoint>& line, Curve& edge, Curve& ticks) const {
    constexpr double tick_spacing = 0.049;
    constexpr double tick_length = 0.018;
    double since_tick = tick_spacing / 2;
    for (std::size_t i = 0; i < line.size(); ++i) {
      add(edge, line[i].x, line[i].y);
      if (i == 0) continue;
      const double dx = line[i].x - line[i - 1].x;
      const double dy = line[i].y - line[i - 1].y;
      since_tick += std::hypot(dx, dy);
      if (since_tick < tick_spacing) continue;
      since_tick = 0;
      const double reach =
          std::copysign(tick_length / std::hypot(dx, dy), dx * line[i].inward_y - dy * line[i].inward_x);
      add(ticks, line[i].x, line[i].y);
      add(ticks, line[i].x - dy * reach, line[i].y + dx * reach);
      break_off(ticks);
    }
    break_off(edge);
  }

 private:
  const Conditions& conditions_;
  const Problem& problem_;
  const GridView& view_;
};

}  // namespace

std::vector<Curve> condition_curves(const Conditions& conditions, const Problem& problem,
                                    const GridView& view) {
  const std::vector<Condition>& published = problem.study.model.conditions;
  if (published.empty()) return {};
  // A condition may need an equilibrium at each corner, which is slow to find in many patches.
  const int cells = problem.equations.species.size() <= 16 ? 61 : 8;
  const ConditionPlane plane(conditions, problem, view);
  std::vector corners(published.size(), std::vector(cells + 1, std::vector<bool>(cells + 1)));
  for (int i = 0; i <= cells; ++i) {
    for (int j = 0; j <= cells; ++j) {
      const std::vector<bool> holding = plane.holding_at(1.0 * i / cells, 1.0 * j / cells);
      for (std::size_t c = 0; c < published.size(); ++c) corners[c][i][j] = holding[c];
    }
  }

  constexpr std::array colours = {2, 4, 3, 5, 6, 1, 0};
  std::vector<Curve> curves;
  for (std::size_t c = 0; c < published.size(); ++c) {
    const int colour = colours[curves.size() / 2 % colours.size()];
    Curve edge{published[c].name + ": " + published[c].implies, {}, {}, Curve::Style::dashed, colour};
    Curve ticks{"", {}, {}, Curve::Style::solid, colour};
    for (const auto& line :
         outline(corners[c], [&](double x, double y) -> bool { return plane.holding_at(x, y)[c]; })) {
      plane.add_line(line, edge, ticks);
    }
    if (!edge.x.empty()) curves.insert(curves.end(), {std::move(edge), std::move(ticks)});
  }
  return curves;
}

}  // namespace brink
