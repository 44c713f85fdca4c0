#include "host/session/grid_view.hpp"

#include <fmt/core.h>

#include <map>

namespace brink {
namespace {

GridView::ShownAxis shown_axis(const Axis& axis, int index, std::int64_t stride) {
  constexpr std::size_t most_values = 300;
  std::map<double, std::int64_t> ascending;
  for (std::int64_t i = 0; i < std::ssize(axis.values); ++i) ascending.emplace(axis.values[i], i * stride);
  GridView::ShownAxis shown{index, {axis.name, axis.logarithmic}, {}, {}};
  const std::size_t every = (ascending.size() - 1) / most_values + 1;
  std::size_t place = 0;
  for (const auto& [value, offset] : ascending) {
    if (place++ % every != 0) continue;
    shown.values.push_back(value);
    shown.offsets.push_back(offset);
  }
  return shown;
}

}  // namespace

GridView::GridView(const Grid& grid, std::size_t most_axes) {
  std::int64_t stride = 1;
  for (int i = static_cast<int>(grid.axes.size()); i-- > 0; stride *= std::ssize(grid.axes[i].values)) {
    const Axis& axis = grid.axes[i];
    if (axis.values.size() == 1) continue;
    if (axes.size() < most_axes) {
      axes.insert(axes.begin(), shown_axis(axis, i, stride));
    } else {
      caption = fmt::format(" ({} = {:.6g}){}", axis.name, axis.values[0], caption);
    }
  }
}

std::vector<std::int64_t> GridView::points() const {
  std::vector<std::int64_t> all = {0};
  for (const ShownAxis& axis : axes) {
    std::vector<std::int64_t> longer;
    for (const std::int64_t start : all) {
      for (const std::int64_t offset : axis.offsets) longer.push_back(start + offset);
    }
    all = std::move(longer);
  }
  return all;
}

std::vector<double> GridView::pick(const std::vector<double>& by_point) const {
  std::vector<double> values;
  for (const std::int64_t point : points()) values.push_back(by_point[point]);
  return values;
}

}  // namespace brink
