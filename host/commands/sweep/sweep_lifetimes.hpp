#pragma once

#include "host/session/session.hpp"
#include "host/session/table_writer.hpp"
#include "host/statistics/path_measures.hpp"

namespace brink {

// A sweep's columns for the median and the mean time to extinction.
class SweepLifetimes {
 public:
  SweepLifetimes(const Problem& problem, PathMeasures& run);

  void write_columns(TableWriter& row, std::span<const kernel::Tally> totals) const;
  void warn_of_censoring(const Table& table, Session& session) const;

 private:
  const Problem& problem_;
  const PathMeasures& run_;
  std::vector<std::pair<std::string, int>> cells_;  // by species; -1 if there are none
};

}  // namespace brink
