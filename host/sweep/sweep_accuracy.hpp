#pragma once

#include "host/session/session.hpp"
#include "host/sweep/accurate_run.hpp"

namespace brink {

// No name of a user's has a dot.
inline constexpr const char* step_column = "time.step";

// What `accuracy` adds to a sweep: the errors that are asked for, and columns and words for those reached.
class SweepAccuracy {
 public:
  // Refuses the name of a column that can have no accuracy.
  SweepAccuracy(const Problem& problem, const Outlook& outlook, const Experiment& experiment,
                const SweepColumns& columns);

  const std::optional<double>& of_invasion_rate() const { return of_invasion_rate_; }
  // Gives each point's outcome, in their order.
  void run(Executor& executor,
           const std::function<void(std::int64_t, const AccurateRun::Outcome&)>& sink) const;
  // An outcome without errors makes a trial row.
  void write_columns(TableWriter& row, const AccurateRun::Outcome& outcome, double invasion_error) const;
  // Warns of the points that fell short, and returns lines for the summary.
  std::string report(const Table& table, Session& session) const;

 private:
  const Problem& problem_;
  std::optional<double> of_invasion_rate_;
  AccurateRun run_;
};

// Calls `work` for the grid's points, as many at a time as fill a device without filling the memory. It gets
// the index of the first, and words for the progress line.
void in_portions(const Grid& grid,
                 const std::function<void(const std::vector<Point>&, std::int64_t, const std::string&)>& work);

}  // namespace brink
