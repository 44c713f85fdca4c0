#pragma once

#include "host/search/verdict.hpp"
#include "host/session/session.hpp"
#include "host/session/table_writer.hpp"

// What the results of `boundary` and `optimize` have in common.

namespace brink {

void write_interval(TableWriter& row, const std::string& parameter, const Crossing& crossing);
// The parts of the error, and the effort behind them.
void write_error_parts(TableWriter& row, const Verdict& verdict, double path_steps);

// The table's rows, or a selection from a long one. `also` names a column to show with its standard error.
std::string search_summary(const Table& table, const Grid& lines, const std::string& parameter,
                           const std::string& also = "");

// Tells, for each cause of an unresolved row, where it first struck and what would help.
class SearchTroubles {
 public:
  explicit SearchTroubles(const Problem& problem) : problem_(problem) {}

  void add(const Line& line, const std::vector<Verdict>& verdicts);
  void report(Session& session) const;

 private:
  std::string reason_for(const Line& line, const Verdict& verdict) const;

  const Problem& problem_;
  std::map<Cause, RepeatedWarning> unresolved_;
  RepeatedWarning failures_;
};

// The step to record for a search: the shortest that gave a row its interval.
double finest_step(const Table& table, double otherwise);

}  // namespace brink
