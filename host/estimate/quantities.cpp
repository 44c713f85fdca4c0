#include "host/estimate/quantities.hpp"

#include "host/statistics/statistics.hpp"

namespace brink {

double Quantity::plain(std::span<const kernel::Tally> block) const {
  return kind == Kind::share ? block[tally].count / PathMeasures::sound_paths(block)
                             : mean_of(block[tally]).value;
}

std::vector<Quantity> quantities_of(const Equations& equations, const PathMeasures& measures) {
  using Kind = Quantity::Kind;
  std::vector<Quantity> all;
  for (int p = 0; p < std::ssize(equations.populations); ++p) {
    const auto& [name, members, is_whole] = equations.populations[p];
    const Expr total = equations.total_of(members);
    all.push_back({name + "_mean", Kind::average, PathMeasures::mean(p), total, is_whole});
    all.push_back({name + "_final", Kind::final, measures.final(p), total, is_whole});
    if (measures.touch(p) >= 0)
      all.push_back({name + "_extinct", Kind::share, measures.touch(p), total, is_whole});
  }
  for (int o = 0; o < std::ssize(equations.observables); ++o) {
    const auto& [name, value] = equations.observables[o];
    all.push_back({name + "_mean", Kind::average, measures.observable(o), value, true});
  }
  for (Quantity& quantity : all) quantity.is_measured = measures.is_wanted(quantity.column);
  return all;
}

std::vector<std::vector<std::vector<double>>> series_of(const std::vector<Quantity>& quantities,
                                                        const std::vector<std::vector<kernel::Tally>>& runs,
                                                        std::size_t tallies_in_a_block) {
  std::vector series(quantities.size(), std::vector<std::vector<double>>(runs.size()));
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    for (std::size_t r = 0; r < runs.size(); ++r) {
      for (std::size_t first = 0; first < runs[r].size(); first += tallies_in_a_block)
        series[q][r].push_back(quantities[q].plain(std::span(runs[r]).subspan(first, tallies_in_a_block)));
    }
  }
  return series;
}

}  // namespace brink
