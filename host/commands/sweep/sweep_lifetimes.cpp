#include "host/commands/sweep/sweep_lifetimes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/statistics/lifetime.hpp"

namespace brink {

SweepLifetimes::SweepLifetimes(const Problem& problem, PathMeasures& run) : problem_(problem), run_(run) {
  const std::vector<Population>& all = problem.equations.populations;
  const bool is_affordable =
      problem.parameters.grid().size() * std::ssize(problem.equations.mortals()) <= limits::lifetimes;
  for (int p = 0; p < std::ssize(all); ++p) {
    const bool is_wanted =
        run.is_wanted(all[p].name + "_lifetime") || run.is_wanted(all[p].name + "_extinct_median");
    if (all[p].is_whole && !problem.equations.is_signed(all[p]))
      cells_.emplace_back(all[p].name, is_affordable && is_wanted
                                           ? run.add_cells(p, Lifetimes::cell_ends(problem.study.time.end))
                                           : -1);
  }
}

void SweepLifetimes::write_columns(TableWriter& row, std::span<const kernel::Tally> totals) const {
  const std::vector<Axis>& axes = problem_.parameters.grid().axes;
  for (const auto& [name, number] : cells_) {
    double median = NAN;
    Lifetimes::Mean mean;
    if (number >= 0) {
      const Lifetimes times(problem_.study.time.end,
                            {totals.begin() + run_.cells(number), totals.begin() + run_.cells(number + 1)},
                            PathMeasures::sound_paths(totals));
      median = times.median();
      mean = times.mean();
    }
    for (const auto& [suffix, value] : {std::pair("_extinct_median", median),
                                        {"_lifetime", mean.value},
                                        {"_lifetime_lo", mean.interval.low},
                                        {"_lifetime_hi", mean.interval.high}}) {
      // An axis keeps its name.
      if (std::ranges::count(axes, name + suffix, &Axis::name) == 0) row.real(name, suffix, value);
    }
  }
}

void SweepLifetimes::warn_of_censoring(const Table& table, Session& session) const {
  const Grid& grid = problem_.parameters.grid();
  for (const auto& entry : cells_) {
    if (!run_.is_wanted(entry.first + "_extinct_time")) continue;
    const std::vector<double>& shares = table.column(entry.first + "_extinct").numbers;
    for (std::int64_t row = 0; row < std::ssize(shares); ++row) {
      if (!(shares[row] > 0 && shares[row] < 0.5)) continue;
      session.record(Check::failed(
          Check::Kind::sample,
          fmt::format("{0}_extinct_time rests on a minority of paths, the {1:.2g}% that died by the end{2}, so "
                      "it is far "
                      "below the "
                      "mean time to extinction; {0}_lifetime is that mean, where the run can tell it",
                      entry.first, 100 * shares[row], grid.at(grid.point(row)))));
    }
  }
}

}  // namespace brink
