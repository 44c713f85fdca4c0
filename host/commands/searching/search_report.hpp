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

// What a line's search checked, and for each unresolved verdict where it was held up and what would help.
std::vector<Check> checks_of(const Problem& problem, const Line& line, const std::vector<Verdict>& verdicts);

// The step to record for a search: the shortest that gave a row its interval.
double finest_step(const Table& table, double otherwise);

}  // namespace brink
