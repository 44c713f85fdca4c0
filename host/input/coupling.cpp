#include <algorithm>
#include <cmath>

#include "host/input/model.hpp"

namespace brink {
namespace {

// The columns with an entry in this row, ascending.
std::vector<int> neighbours_of(int patch, const Coupling& coupling, int patches) {
  using Layout = Coupling::Layout;
  std::vector<int> found;
  if (coupling.layout == Layout::ring) {
    found = {(patch + patches - 1) % patches, (patch + 1) % patches};
  } else if (coupling.layout == Layout::line) {
    found = {patch - 1, patch + 1};
  } else if (coupling.layout == Layout::grid) {
    const int width =
        coupling.columns > 0 ? coupling.columns : static_cast<int>(std::lround(std::sqrt(patches)));
    found = {patch - width, patch % width > 0 ? patch - 1 : -1, (patch + 1) % width > 0 ? patch + 1 : -1,
             patch + width};
  } else {
    for (int other = 0; other < patches; ++other) found.push_back(other);
  }
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  std::erase_if(found, [&](int other) {
    return other < 0 || other >= patches || (other == patch && coupling.layout != Layout::matrix);
  });
  return found;
}

}  // namespace

std::vector<Coupling::Entry> Coupling::entries(int patches) const {
  std::vector<Entry> all;
  const auto add = [&](int row, int column, const Formula& rate) {
    if (rate.syntax.kind != Syntax::Kind::number || rate.syntax.value != 0) all.push_back({row, column, &rate});
  };
  for (std::size_t k = 0; k < edges.size(); ++k) add(edges[k].first, edges[k].second, rates.rows[k][0]);
  for (int row = 0; layout != Layout::edges && row < patches; ++row) {
    for (const int column : neighbours_of(row, *this, patches))
      add(row, column, layout == Layout::matrix ? rates.rows[row][column] : rates.rows[0][0]);
  }
  return all;
}

}  // namespace brink
