#include "host/system/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "host/support/text.hpp"

namespace brink {

std::vector<std::int64_t> Grid::sample(std::int64_t count) const {
  const std::int64_t points = size();
  std::int64_t middle = 0;
  for (const Axis& axis : axes) middle = middle * std::ssize(axis.values) + std::ssize(axis.values) / 2;
  std::set<std::int64_t> chosen = {0, middle, points - 1};
  const auto varied =
      std::count_if(axes.begin(), axes.end(), [](const Axis& axis) { return axis.values.size() > 1; });
  for (std::int64_t corner = 0; corner < (std::int64_t{1} << varied) && std::ssize(chosen) < count; ++corner) {
    std::int64_t index = 0;
    std::int64_t ends = corner;
    for (const Axis& axis : axes) {
      const std::int64_t values = std::ssize(axis.values);
      if (values == 1) continue;
      index = index * values + ends % 2 * (values - 1);
      ends /= 2;
    }
    chosen.insert(index);
  }
  const std::int64_t more = points <= count ? points : count - std::ssize(chosen);
  for (std::int64_t k = 0; k < more; ++k) {
    const double share = std::fmod(static_cast<double>(k + 1) * std::numbers::phi, 1.0);
    chosen.insert(points <= count ? k : static_cast<std::int64_t>(share * static_cast<double>(points)));
  }
  return {chosen.begin(), chosen.end()};
}

std::string Grid::describe(const Point& values) const {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < values.size(); ++i)
    parts.push_back(fmt::format("{} = {:.6g}", axes[i].name, values[i]));
  return join(parts);
}

}  // namespace brink
