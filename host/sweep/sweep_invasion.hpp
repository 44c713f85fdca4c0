#pragma once

#include <cmath>

#include "host/search/path_simulators.hpp"
#include "host/session/session.hpp"
#include "host/session/table_writer.hpp"
#include "host/statistics/rate_check.hpp"
#include "host/sweep/step_bias.hpp"

namespace brink {

// What `invaders` adds to a sweep: a second run with them held rare, and a check of it against the free one.
class SweepInvasion {
 public:
  SweepInvasion(const Problem& problem, FreeRun& free_run);

  // `free_job` is the sweep's own.
  void measure(Session& session, const Job& free_job);
  // Or else measures each long-run rate to within this error, as a search would. `typed` is the study before
  // any choice was made for it.
  void refine(Session& session, const StudyData& typed, double allowed);
  double error_at(std::int64_t point) const { return errors_.empty() ? NAN : errors_[point]; }
  // Before either of those, it writes a trial row.
  void write_columns(TableWriter& row, std::int64_t point, std::span<const Tally> free_tallies,
                     const kernel::Plan& free_plan);
  void measure_bias(Executor& executor, StepBiasCheck& check) const;
  void warn_of_disagreements(Session& session) const;

 private:
  const Problem& problem_;
  LongRun invasion_;
  Pilot pilot_;
  InvasionRate rate_;
  RateCheck check_;
  std::unique_ptr<InvasionSimulator> simulator_;
  std::vector<double> errors_;
  std::vector<RateCheck::Rate> rates_;
  RepeatedWarning disagreements_;
};

}  // namespace brink
