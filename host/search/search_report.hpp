#pragma once

#include "host/analysis/session.hpp"
#include "host/analysis/table_writer.hpp"
#include "host/search/crossings.hpp"

// What the results of `boundary` and `optimize` have in common.

namespace brink {

void write_interval(TableWriter& row, const std::string& parameter, const Crossing& crossing);
// The parts of the error, and the effort behind them.
void write_error_parts(TableWriter& row, const Crossing& crossing, const TimeSpan& time, double path_steps);

// The table's rows, or a selection from a long one. `also` names a column to show with its standard error.
std::string search_summary(const Table& table, const Grid& lines, const std::string& parameter,
                           const std::string& also = "");

class SearchTroubles {
 public:
  void add(const Line& line, const std::vector<Crossing>& crossings, const Grid& lines);
  void report(Session& session) const;

 private:
  RepeatedWarning unsettled_;
  RepeatedWarning unresolved_;
  RepeatedWarning failures_;
};

}  // namespace brink
