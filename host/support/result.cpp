#include "brink/table.hpp"

#include <algorithm>
#include <stdexcept>

#include "brink/run.hpp"

namespace brink {

bool Table::has(std::string_view heading) const {
  return std::any_of(columns.begin(), columns.end(), [&](const Column& c) { return c.name == heading; });
}

const Column& Table::column(std::string_view heading) const {
  std::string known;
  for (const Column& candidate : columns) {
    if (candidate.name == heading) return candidate;
    known += " " + candidate.name;
  }
  throw std::out_of_range(name + " has no column '" + std::string(heading) + "'; it has:" + known);
}

const Table& Result::table(std::string_view name) const {
  for (const Table& candidate : tables) {
    if (candidate.name == name) return candidate;
  }
  throw std::out_of_range("the result has no table '" + std::string(name) + "'");
}

const char* version() { return BRINK_VERSION; }

}  // namespace brink
