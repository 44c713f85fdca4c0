#pragma once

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
  // Before measure(), it writes a trial row.
  void write_columns(TableWriter& row, std::int64_t point, std::span<const Tally> free_tallies);
  void measure_bias(Executor& executor, StepBiasCheck& check) const;
  void warn_of_disagreements(Session& session) const;

 private:
  const Problem& problem_;
  LongRun invasion_;
  Pilot pilot_;
  InvasionRate rate_;
  RateCheck check_;
  kernel::Plan free_plan_{};
  std::vector<RateCheck::Rate> rates_;
  RepeatedWarning disagreements_;
};

}  // namespace brink
