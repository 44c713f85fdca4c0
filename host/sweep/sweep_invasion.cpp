#include "host/sweep/sweep_invasion.hpp"

#include <fmt/core.h>

#include <set>

#include "host/search/refinement.hpp"
#include "host/session/wording.hpp"
#include "host/sweep/sweep_accuracy.hpp"

namespace brink {

namespace {

// The skeleton's own lag is a firm estimate. The modes only bound the noise's, so they count once they have
// hardly begun to fade.
bool is_unsettled(Scales scales, const InvasionRate::Reading& reading, const Interval& window) {
  constexpr double large_share = 0.1;
  std::erase_if(scales.modes, [&](const Scales::Mode& mode) { return mode.time < 4 * window.high; });
  return scales.residual(window.low, window.high) >
         std::max(large_share * scales.magnitude, std::abs(reading.rate.value) / 2);
}

std::string unsettled_warning(const Scales& scales, const Interval& window, const std::string& where) {
  if (scales.is_restless) {
    const std::string name = scales.first_that(Scales::Fate::grows);
    return fmt::format("the invasion rate has no long-run value{}, since {}", where,
                       name.empty() ? "a formula keeps changing with t" : "'" + name + "' grows without limit");
  }
  double burn_in = std::max(window.low, window.high / 4);
  while (burn_in < 1e300 && scales.residual(burn_in, 4 * burn_in) > 0.01 * scales.magnitude) burn_in *= 2;
  return fmt::format(
      "the run is too short for invasion_rate{}: the residents have not settled. Try time.burn_in={:.2g} and "
      "time.end={:.2g}, "
      "or brink boundary, which chooses its own horizon",
      where, burn_in, 4 * burn_in);
}

}  // namespace

SweepInvasion::SweepInvasion(const Problem& problem, FreeRun& free_run)
    : problem_(problem),
      invasion_(invasion_of(problem)),
      pilot_(problem, invasion_),
      rate_(problem, invasion_, {.coupled = true}),
      check_(problem, free_run) {}

void SweepInvasion::measure(Session& session, const Job& free_job) {
  const Grid& grid = problem_.parameters.grid();

  Job job = free_job;
  job.folds = 1;
  job.plan = plan_for(problem_.study.time, problem_.study.seed, rate_.experiment().recipe());
  set_window(job.plan, job.plan.burn_steps, rate_.needs_taper());
  RepeatedWarning deaths;
  RepeatedWarning failures;
  RepeatedWarning unsettled;
  rates_.reserve(grid.size());
  // The pilot costs about what a few thousand path-steps do, so on a grid of small runs it visits a sample.
  const std::vector<Point> piloted =
      pilot_.sample(static_cast<int>(std::clamp(job.path_steps() / 1e7, 9.0, 1e4)));
  const std::set<Point> is_piloted(piloted.begin(), piloted.end());
  const Interval window{problem_.study.time.burn_in, job.plan.end()};
  Scales scales;
  session.executor().run(rate_.experiment(), {job}, "invasion",
                         [&](std::size_t /*job*/, std::int64_t index, auto tallies) {
                           const Point point = grid.point(index);
                           const bool is_known = is_piloted.contains(point);
                           if (is_known) scales = pilot_.at(point);
                           const InvasionRate::Reading reading = rate_.read(point, tallies, window, scales);
                           rates_.push_back({reading.rate, reading.log_variance});
                           if (!reading.dying_resident.empty())
                             deaths.add([&] { return death_warning(reading.dying_resident, grid.at(point)); });
                           if (is_known && is_unsettled(scales, reading, window))
                             unsettled.add([&] { return unsettled_warning(scales, window, grid.at(point)); });
                           if (reading.sound_paths == static_cast<double>(job.paths)) return;
                           failures.add([&] {
                             return fmt::format("{} paths failed while the invaders were held rare{}; {}",
                                                static_cast<double>(job.paths) - reading.sound_paths,
                                                grid.at(point), failure_advice(problem_.study));
                           });
                         });
  deaths.report(session);
  unsettled.report(session);
  failures.report(session);
}

void SweepInvasion::refine(Session& session, const StudyData& typed, double allowed) {
  const Grid& grid = problem_.parameters.grid();
  simulator_ = std::make_unique<InvasionSimulator>(problem_);
  simulator_->use(session.executor());
  const Prober prober(*simulator_);
  StudyData open = typed;
  open.scheme_name = problem_.study.scheme_name;
  RepeatedWarning deaths;
  in_portions(grid, [&](const std::vector<Point>& points, std::int64_t /*first*/, const std::string& stage) {
    for (const auto& [reading, error] :
         brink::refine(points, open, prober, {allowed}, typed.accuracy->budget, "invasion" + stage)) {
      const Remarks& remarks = reading.remarks;
      if (!remarks.dying_resident.empty())
        deaths.add(
            [&] { return death_warning(remarks.dying_resident, grid.at(grid.point(std::ssize(rates_)))); });
      rates_.push_back({reading.estimate(), remarks.log_variance});
      errors_.push_back(std::isfinite(error) ? error : NAN);
    }
  });
  deaths.report(session);
}

void SweepInvasion::write_columns(TableWriter& row, std::int64_t point, std::span<const Tally> free_tallies,
                                  const kernel::Plan& free_plan) {
  const RateCheck::Rate rate = rates_.empty() ? RateCheck::Rate{} : rates_[point];
  row.real("invasion_rate", rate.estimate.value);
  row.real("invasion_rate_se", rate.estimate.error);
  const Grid& grid = problem_.parameters.grid();
  if (const auto problem = check_.disagreement(grid.point(point), rate, free_tallies, free_plan)) {
    disagreements_.add([&] { return *problem; });
  }
}

// On the same noise the control variates would cancel, so the plain rate serves.
void SweepInvasion::measure_bias(Executor& executor, StepBiasCheck& check) const {
  check.measure(executor, rate_.experiment(), rate_.needs_taper(),
                {{"invasion_rate", [](std::span<const Tally> block) { return mean_of(block[0]).value; }}});
}

void SweepInvasion::warn_of_disagreements(Session& session) const { disagreements_.report(session); }

}  // namespace brink
