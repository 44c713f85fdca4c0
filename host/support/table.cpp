#include "brink/table.hpp"

#include <algorithm>
#include <stdexcept>

namespace brink {

bool Table::has(std::string_view column) const {
  return std::any_of(columns.begin(), columns.end(), [&](const Column& c) { return c.name == column; });
}

const Column& Table::column(std::string_view column) const {
  std::string known;
  for (const Column& candidate : columns) {
    if (candidate.name == column) return candidate;
    known += " " + candidate.name;
  }
  throw std::out_of_range(name + " has no column '" + std::string(column) + "'; it has:" + known);
}

}  // namespace brink
