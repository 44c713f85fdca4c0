#include "host/system/grid.hpp"

#include <fmt/core.h>

#include "host/support/text.hpp"

namespace brink {

std::string Grid::describe(const Point& values) const {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < values.size(); ++i)
    parts.push_back(fmt::format("{} = {:.6g}", axes[i].name, values[i]));
  return join(parts);
}

}  // namespace brink
