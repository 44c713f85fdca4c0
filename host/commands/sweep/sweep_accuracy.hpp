#pragma once

#include "host/estimate/accurate_run.hpp"
#include "host/session/session.hpp"
#include "host/session/table_writer.hpp"

namespace brink {

// No name of a user's has a dot.
inline constexpr const char* step_column = "time.step";

// What `accuracy` adds to a sweep: the errors that are asked for, and columns and words for those reached.
class SweepAccuracy {
 public:
  // Refuses the name of a column that can have no accuracy.
  SweepAccuracy(const PathMeans& means, const Outlook& outlook);

  const std::optional<double>& of_invasion_rate() const { return of_invasion_rate_; }
  const AccurateRun& run() const { return run_; }

  void write_columns(TableWriter& row, const PointMeans& means, double invasion_error) const;
  // Warns of the points that fell short, and returns lines for the summary.
  std::string report(const Table& table, Session& session) const;

 private:
  const Problem& problem_;
  const std::vector<Quantity>& quantities_;
  std::optional<double> of_invasion_rate_;
  AccurateRun run_;
};

}  // namespace brink
