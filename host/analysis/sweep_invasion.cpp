#include "host/analysis/sweep_invasion.hpp"

#include <fmt/core.h>

#include "host/analysis/wording.hpp"

namespace brink {

SweepInvasion::SweepInvasion(const Problem& problem, FreeRun& free_run)
    : problem_(problem), rate_(problem, false), check_(problem, free_run) {}

void SweepInvasion::measure(Session& session, const Job& free_job) {
  const Grid& grid = problem_.parameters.grid();
  free_plan_ = free_job.plan;
  Job job = free_job;
  job.plan = plan_for(problem_.study.time, problem_.study.seed, rate_.experiment().recipe());
  set_window(job.plan, job.plan.burn_steps, rate_.needs_taper());
  RepeatedWarning deaths;
  RepeatedWarning failures;
  rates_.reserve(grid.size());
  session.executor().run(
      rate_.experiment(), {job}, "invasion", [&](std::size_t /*job*/, std::int64_t index, auto tallies) {
        const Point point = grid.point(index);
        const InvasionRate::Reading reading =
            rate_.read(point, tallies, job.plan.end() - problem_.study.time.burn_in);
        rates_.push_back({reading.rate, reading.log_variance});
        if (reading.dying_resident >= 0)
          deaths.add([&] { return rate_.death_warning(reading.dying_resident, grid.at(point)); });
        if (reading.sound_paths == static_cast<double>(job.paths)) return;
        failures.add([&] {
          return fmt::format("{} paths failed while the invaders were held rare{}; {}",
                             static_cast<double>(job.paths) - reading.sound_paths, grid.at(point),
                             failure_advice(problem_.study));
        });
      });
  deaths.report(session);
  failures.report(session);
}

void SweepInvasion::write_columns(TableWriter& row, std::int64_t point, std::span<const Tally> free_tallies) {
  const RateCheck::Rate rate = rates_.empty() ? RateCheck::Rate{} : rates_[point];
  row.real("invasion_rate", rate.estimate.value);
  row.real("invasion_rate_se", rate.estimate.error);
  const Grid& grid = problem_.parameters.grid();
  if (const auto problem = check_.disagreement(grid.point(point), rate, free_tallies, free_plan_)) {
    disagreements_.add([&] { return *problem; });
  }
}

void SweepInvasion::warn_of_disagreements(Session& session) const { disagreements_.report(session); }

}  // namespace brink
