#include "host/sweep/accurate_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/scales/step_choice.hpp"
#include "host/search/tuning.hpp"
#include "host/theory/order.hpp"

namespace brink {
namespace {

constexpr std::int64_t first_check_paths = 128;
constexpr std::int64_t check_blocks = 32;
constexpr int most_checks = 8;
constexpr int most_additions = 12;

double usual_rate(const Outlook& outlook) {
  return rates_until(outlook.fastest().scales, outlook.study().time.end).usual;
}

// The longest step, up to `most`, of which both the burn-in and the end are whole multiples; or else the
// burn-in.
double step_that_fits(const TimeSpan& time, double most) {
  constexpr double rounding = 1e-9;
  const double fewest = std::ceil(time.end / most - rounding);
  for (int more = 0; more < std::min(fewest / 3 + 1, 1000.0); ++more) {
    const double burn_steps = (fewest + more) * time.burn_in / time.end;
    if (std::abs(burn_steps - std::round(burn_steps)) < rounding) return time.end / (fewest + more);
  }
  return time.burn_in / std::ceil(time.burn_in / most - rounding);
}

Estimate difference_of(const std::vector<double>& a, std::vector<double> b) {
  for (std::size_t block = 0; block < a.size(); ++block) b[block] -= a[block];
  std::erase_if(b, [](double value) { return !std::isfinite(value); });
  return 2 * b.size() > a.size() ? mean_of(b) : Estimate{NAN, NAN};
}

}  // namespace

AccurateRun::AccurateRun(const Problem& problem, const Outlook& outlook, const Experiment& experiment,
                         const SweepColumns& columns, std::vector<Goal> goals)
    : problem_(problem),
      experiment_(experiment),
      columns_(columns),
      goals_(std::move(goals)),
      order_(weak_order(problem).order) {
  constexpr double fewest_steps = 32;
  const TimeSpan& time = problem.study.time;
  // Steps end at switches, so with a longer one the runs at 2h and 4h would hardly differ from that at h.
  first_step_ = std::min({order_ * coarse_step_share / usual_rate(outlook), time.end / fewest_steps,
                          0.5 / problem.parameters.fastest_switching()});
  if (!outlook.has_chosen_step()) first_step_ = std::min(first_step_, time.step);
  const double affordable =
      problem.study.accuracy->budget / (cost_of_a_check_path * first_check_paths + fewest_accurate_paths);
  if (time.end / first_step_ > limits::steps / 2.0) {
    time.place.fail(fmt::format(
        "a step of {:.2g} suits this model, and time.end is past the limit of {} such steps; shorten the run",
        first_step_, limits::steps / 2));
  }
  if (plan_at(0, 1).steps > affordable) {
    Place{problem.study.place.file, "accuracy"}.fail(
        fmt::format("the shortest run that can state its error takes more than the budget; set accuracy.budget "
                    "to {:.1e} or more",
                    1.1 * problem.study.accuracy->budget * plan_at(0, 1).steps / affordable));
  }
}

double AccurateRun::calm_rate_for(const Outlook& outlook) { return calm_factor * usual_rate(outlook); }

kernel::Plan AccurateRun::plan_at(int level, int coarsening) const {
  const TimeSpan& time = problem_.study.time;
  const double coarsest =
      std::max(step_that_fits(time, 4 * first_step_ * std::exp2(-level * halvings_in_a_level)),
               4 * time.end / limits::steps);
  return plan_for({time.end, coarsest / 4 * coarsening, time.burn_in}, problem_.study.seed,
                  experiment_.recipe(), coarsening);
}

int AccurateRun::finest_level() const {
  return static_cast<int>(std::log2(limits::steps / 2.0 * first_step_ / problem_.study.time.end) /
                          halvings_in_a_level);
}

std::vector<AccurateRun::Outcome> AccurateRun::run(const std::vector<Point>& points, Executor& executor,
                                                   const std::string& stage) const {
  std::vector<Progress> all;
  all.reserve(points.size());
  for (const Point& point : points) {
    all.push_back({&point, problem_.study.accuracy->budget, 0, {0, first_check_paths}});
    for (const Goal& goal : goals_) all.back().parts.push_back({goal.error});
  }
  const auto any = [&](auto test) { return std::any_of(all.begin(), all.end(), test); };
  for (int round = 1; any([](const Progress& one) { return one.next.check_paths > 0; }); ++round)
    check(all, round, executor, fmt::format("choosing steps{}, round {}", stage, round));
  for (int round = 1;
       round <= most_additions && any([](const Progress& one) { return one.next.paths > one.outcome.paths; });
       ++round)
    add_paths(all, executor, fmt::format("paths{}, round {}", stage, round));

  std::vector<Outcome> outcomes;
  outcomes.reserve(all.size());
  for (Progress& one : all) {
    const auto paths = static_cast<double>(one.outcome.paths);
    const double sound =
        FreeRun::sound_paths(totals_of(one.outcome.by_fold, experiment_.recipe().tallies.size()));
    for (const ErrorParts& parts : one.parts)
      one.outcome.errors.push_back(sound < (1 - tuning::tolerated_failures) * paths ? NAN
                                                                                    : parts.error_with(paths));
    outcomes.push_back(std::move(one.outcome));
  }
  return outcomes;
}

void AccurateRun::measure_spreads(Progress& one, std::span<const Tally> by_fold, std::int64_t paths) const {
  for (std::size_t g = 0; g < goals_.size(); ++g) {
    const Estimate estimate = columns_.estimate(goals_[g].measure, *one.point, by_fold);
    one.parts[g].spread = estimate.error * std::sqrt(paths);
    one.parts[g].rounding = (experiment_.recipe().single_precision ? 1e-6 : 1e-13) * std::abs(estimate.value);
  }
}

// Runs paths of their own at h, 2h and 4h, on the same noise.
void AccurateRun::check(std::vector<Progress>& all, int round, Executor& executor,
                        const std::string& stage) const {
  std::map<std::pair<int, std::int64_t>, std::vector<Progress*>> groups;
  for (Progress& one : all) {
    if (one.next.check_paths == 0) continue;
    one.level += one.next.finer_levels;
    one.check_paths = one.next.check_paths;
    groups[{one.level, one.check_paths}].push_back(&one);
  }
  std::vector<Job> jobs;
  std::vector<const std::vector<Progress*>*> members;
  for (const auto& [key, group] : groups) {
    members.push_back(&group);
    for (const int coarsening : {1, 2, 4}) {
      jobs.push_back({plan_at(key.first, coarsening), std::ssize(group),
                      [&points = group](std::int64_t i) { return *points[i]->point; }, key.second,
                      static_cast<int>(key.second / check_blocks)});
      jobs.back().plan.replicate = round;
    }
  }
  const std::size_t width = experiment_.recipe().tallies.size();
  std::map<Progress*, std::array<std::vector<std::vector<double>>, 3>> series;  // [run][goal][block]
  executor.run(experiment_, jobs, stage, [&](std::size_t job, std::int64_t i, std::span<const Tally> blocks) {
    Progress& one = *(*members[job / 3])[i];
    one.budget -= jobs[job].plan.path_steps(1, jobs[job].paths);
    for (const Goal& goal : goals_) {
      std::vector<double>& values = series[&one][job % 3].emplace_back();
      for (std::size_t first = 0; first < blocks.size(); first += width)
        values.push_back(goal.measure.plain(blocks.subspan(first, width)));
    }
    if (job % 3 == 0) measure_spreads(one, totals_of(blocks, ControlledMeans::folds * width), one.check_paths);
    if (job % 3 == 2) judge_check(one, series.extract(&one).mapped(), round);
  });
}

void AccurateRun::judge_check(Progress& one, const std::array<std::vector<std::vector<double>>, 3>& series,
                              int round) const {
  bool has_failed = false;
  for (std::size_t g = 0; g < goals_.size(); ++g) {
    Estimate fine = difference_of(series[0][g], series[1][g]);
    const bool is_share = goals_[g].measure.kind == SweepColumns::Measure::Kind::share;
    // That no path differs does not show that none would.
    if (is_share) fine.error = std::max(fine.error, 1 / static_cast<double>(one.check_paths));
    const Estimate coarse = difference_of(series[1][g], series[2][g]);
    one.parts[g].set_bias(fine, coarse, is_share ? 1 : order_);
    if (std::isnan(fine.value + coarse.value)) one.parts[g].bias = NAN;
    has_failed |= std::isnan(one.parts[g].bias);
  }
  const double affordable = one.budget / plan_at(one.level, 1).steps;
  one.next = allocate(one.parts, one.check_paths, affordable, finest_level() - one.level, round < most_checks);
  // A scheme that cuts no steps may fail only because its step is long.
  constexpr int levels_after_failure = 4;
  constexpr int most_retries = 3;
  if (has_failed && !problem_.study.scheme().cuts_steps && round <= most_retries &&
      one.level + levels_after_failure <= finest_level() && affordable > 16 * fewest_accurate_paths)
    one.next = {levels_after_failure, first_check_paths};
  // A spread from few paths is a rough guide.
  constexpr std::int64_t most_at_first = 32 * first_check_paths;
  one.next.paths = std::min(one.next.paths, most_at_first);
}

// Each point goes on from its own number of paths to its next. Points share the paths that they both need.
void AccurateRun::add_paths(std::vector<Progress>& all, Executor& executor, const std::string& stage) const {
  std::map<int, std::set<std::int64_t>> ends;  // by level
  for (const Progress& one : all) {
    if (one.next.paths > one.outcome.paths) ends[one.level].insert({one.outcome.paths, one.next.paths});
  }
  std::vector<Job> jobs;
  std::vector<std::vector<Progress*>> members;
  for (const auto& [level, counts] : ends) {
    for (auto from = counts.begin(), to = std::next(from); to != counts.end(); from = to++) {
      std::vector<Progress*> group;
      for (Progress& one : all) {
        if (one.level == level && one.outcome.paths <= *from && *to <= one.next.paths) group.push_back(&one);
      }
      if (group.empty()) continue;
      jobs.push_back({plan_at(level, 1), std::ssize(group),
                      [&members, job = jobs.size()](std::int64_t i) { return *members[job][i]->point; },
                      *to - *from, 0, ControlledMeans::folds, *from});
      members.push_back(std::move(group));
    }
  }
  executor.run(experiment_, jobs, stage, [&](std::size_t job, std::int64_t i, std::span<const Tally> by_fold) {
    Progress& one = *members[job][i];
    Outcome& outcome = one.outcome;
    outcome.plan = jobs[job].plan;
    outcome.paths += jobs[job].paths;
    outcome.by_fold.insert(outcome.by_fold.end(), by_fold.begin(), by_fold.end());
    outcome.by_fold = totals_of(outcome.by_fold, by_fold.size());
    if (outcome.paths < one.next.paths) return;
    measure_spreads(one, outcome.by_fold, outcome.paths);
    const bool is_reached = std::all_of(one.parts.begin(), one.parts.end(), [&](const ErrorParts& parts) {
      return parts.error_with(static_cast<double>(outcome.paths)) <= parts.wanted;
    });
    constexpr std::int64_t most_growth = 32;
    if (!is_reached)
      one.next.paths =
          std::min(most_growth * outcome.paths,
                   allocate(one.parts, one.check_paths, one.budget / outcome.plan.steps, 0, false).paths);
  });
}

}  // namespace brink
