#include "host/estimate/accurate_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/estimate/tuning.hpp"
#include "host/scales/step_choice.hpp"
#include "host/theory/order.hpp"

namespace brink {
namespace {

constexpr std::int64_t first_check_paths = 128;
constexpr std::int64_t check_blocks = 32;
constexpr int most_checks = 8;
constexpr int most_additions = 12;
constexpr double negligible_bias = 0.1;  // of the error, for differences between steps that do not shrink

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

}  // namespace

AccurateRun::AccurateRun(const PathMeans& means, const Outlook& outlook, std::vector<Goal> goals)
    : means_(means), problem_(means.problem()), goals_(std::move(goals)), order_(weak_order(problem_).order) {
  for (const Goal& goal : goals_) quantities_.push_back(means.quantities()[goal.quantity]);
  constexpr double fewest_steps = 32;
  const TimeSpan& time = problem_.study.time;
  // Steps end at switches, so with a longer one the runs at 2h and 4h would hardly differ from that at h.
  first_step_ = std::min({order_ * coarse_step_share / usual_rate(outlook), time.end / fewest_steps,
                          0.5 / problem_.parameters.fastest_switching()});
  if (!outlook.has_chosen_step()) first_step_ = std::min(first_step_, time.step);
  setup_.calm_rate = std::max(calm_factor * usual_rate(outlook), 0.25 / first_step_);
  const double affordable =
      problem_.study.accuracy->budget / (cost_of_a_check_path * first_check_paths + fewest_accurate_paths);
  if (time.end / first_step_ > limits::steps / 2.0) {
    time.place.fail(fmt::format(
        "a step of {:.2g} suits this model, and time.end is past the limit of {} such steps; shorten the run",
        first_step_, limits::steps / 2));
  }
  if (steps_at(0) > affordable) {
    Place{problem_.study.place.file, "accuracy"}.fail(
        fmt::format("the shortest run that can state its error takes more than the budget; set accuracy.budget "
                    "to {:.1e} or more",
                    1.1 * problem_.study.accuracy->budget * steps_at(0) / affordable));
  }
}

Run AccurateRun::run_at(int level, std::int64_t paths) const {
  const TimeSpan& time = problem_.study.time;
  const double coarsest =
      std::max(step_that_fits(time, 4 * first_step_ * std::exp2(-level * halvings_in_a_level)),
               4 * time.end / limits::steps);
  return {coarsest / 4, time.burn_in, time.end, paths};
}

int AccurateRun::finest_level() const {
  return static_cast<int>(std::log2(limits::steps / 2.0 * first_step_ / problem_.study.time.end) /
                          halvings_in_a_level);
}

std::vector<PointMeans> AccurateRun::run(const std::vector<Point>& points, Executor& executor,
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
       round <= most_additions && any([](const Progress& one) { return one.next.paths > one.means.paths; });
       ++round)
    add_paths(all, executor, fmt::format("paths{}, round {}", stage, round));

  std::vector<PointMeans> results;
  results.reserve(all.size());
  for (Progress& one : all) {
    state_errors(one);
    results.push_back(std::move(one.means));
  }
  return results;
}

void AccurateRun::state_errors(Progress& one) const {
  const auto paths = static_cast<double>(one.means.paths);
  const bool is_sound = PathMeasures::sound_paths(one.means.totals) >= (1 - tuning::tolerated_failures) * paths;
  for (std::size_t g = 0; g < goals_.size(); ++g) {
    Answer& answer = one.means.answers[goals_[g].quantity];
    const bool is_known = one.is_bias_known[g] || one.parts[g].bias < negligible_bias * goals_[g].error;
    if (is_sound && is_known && !answer.rests_on_few) answer.error = one.parts[g].error_with(paths);
    one.means.checks.push_back(
        is_known ? Check::passed(Check::Kind::step)
                 : Check::failed(Check::Kind::step,
                                 fmt::format("the step's bias in {} is unknown{}, since runs at three steps "
                                             "down to {:.2g} fail or do not converge",
                                             quantities_[g].column, problem_.parameters.grid().at(*one.point),
                                             one.means.step)));
  }
}

void AccurateRun::take_spreads(Progress& one, const PointMeans& means) const {
  for (std::size_t g = 0; g < goals_.size(); ++g) {
    const Answer& answer = means.answers[goals_[g].quantity];
    // No number of paths need bring a spread that cannot be trusted within the goal.
    one.parts[g].spread = answer.rests_on_few ? 0 : answer.estimate.error * std::sqrt(means.paths);
    one.parts[g].rounding =
        (means_.experiment().recipe().single_precision ? 1e-6 : 1e-13) * std::abs(answer.estimate.value);
    one.parts[g].least_paths = answer.least_paths;
  }
}

// Runs paths of their own at h, 2h and 4h, on the same noise.
void AccurateRun::check(std::vector<Progress>& all, int round, Executor& executor,
                        const std::string& stage) const {
  Batch batch(means_.experiment(), problem_.study.seed);
  std::map<Progress*, std::vector<std::vector<Tally>>> tallies;  // [run], until a point has them all
  for (Progress& one : all) {
    if (one.next.check_paths == 0) continue;
    one.level += one.next.finer_levels;
    one.check_paths = one.next.check_paths;
    Run finest = run_at(one.level, one.check_paths);
    finest.block = one.check_paths / check_blocks;
    finest.replicate = round;
    const std::vector<Run> runs = at_three_steps(finest);
    for (std::size_t r = 0; r < runs.size(); ++r) {
      one.budget -= runs[r].path_steps();
      batch.add(
          runs[r], PointList::only(*one.point),
          [&, r, count = runs.size()](std::int64_t /*index*/, std::span<const Tally> blocks) {
            tallies[&one].resize(count);
            tallies[&one][r].assign(blocks.begin(), blocks.end());
            if (std::ranges::none_of(tallies[&one], &std::vector<Tally>::empty))
              judge_check(one, tallies.extract(&one).mapped(), round);
          },
          setup_);
    }
  }
  batch.run(executor, stage);
}

void AccurateRun::judge_check(Progress& one, const std::vector<std::vector<Tally>>& runs, int round) const {
  take_spreads(one, means_.read(*one.point, 0, one.check_paths,
                                totals_of(runs[0], ControlledMeans::folds * means_.tally_count())));
  const std::vector<BlockSeries> series = series_of(quantities_, runs, means_.tally_count());
  bool has_failed = false;
  one.is_bias_known.clear();
  for (std::size_t g = 0; g < goals_.size(); ++g) {
    ErrorParts& parts = one.parts[g];
    const bool is_share = quantities_[g].kind == Quantity::Kind::share;
    // That no path differs does not show that none would.
    const Convergence convergence(series[g], is_share ? 1 : order_,
                                  is_share ? 1 / static_cast<double>(one.check_paths) : 0, parts.rounding);
    parts.bias = convergence.bound().value;
    parts.bias_noise = convergence.bound().error;
    parts.fall = convergence.fall;
    one.is_bias_known.push_back(convergence.is_falling());
    has_failed |= std::isnan(parts.bias);
  }
  const double affordable = one.budget / steps_at(one.level);
  one.next = allocate(one.parts, one.check_paths, affordable, finest_level() - one.level, round < most_checks);
  bool is_in_doubt = false;
  for (std::size_t g = 0; g < goals_.size(); ++g)
    is_in_doubt |= !one.is_bias_known[g] && one.parts[g].bias >= negligible_bias * goals_[g].error;
  // A scheme that cuts no steps may fail only because its step is long, and a bias may start to fall at a
  // shorter one.
  constexpr int levels_after_failure = 4;
  constexpr int most_retries = 3;
  if ((is_in_doubt || (has_failed && !problem_.study.scheme().cuts_steps)) && round <= most_retries &&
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
    if (one.next.paths > one.means.paths) ends[one.level].insert({one.means.paths, one.next.paths});
  }
  Batch batch(means_.experiment(), problem_.study.seed);
  for (const auto& [level, counts] : ends) {
    for (auto from = counts.begin(), to = std::next(from); to != counts.end(); from = to++) {
      Run run = run_at(level, *to - *from);
      run.folds = ControlledMeans::folds;
      run.first_path = *from;
      for (Progress& one : all) {
        if (one.level != level || one.means.paths > *from || *to > one.next.paths) continue;
        batch.add(
            run, PointList::only(*one.point),
            [this, &one, paths = *to](std::int64_t /*index*/, auto by_fold) {
              take_paths(one, paths, by_fold);
            },
            setup_);
      }
    }
  }
  batch.run(executor, stage);
}

// `paths` counts the earlier ones too.
void AccurateRun::take_paths(Progress& one, std::int64_t paths, std::span<const Tally> by_fold) const {
  constexpr std::int64_t most_growth = 32;
  one.by_fold.insert(one.by_fold.end(), by_fold.begin(), by_fold.end());
  one.by_fold = totals_of(one.by_fold, by_fold.size());
  if (paths < one.next.paths) return;
  one.means = means_.read(*one.point, run_at(one.level, 1).step, paths, one.by_fold);
  take_spreads(one, one.means);
  const bool is_reached = std::ranges::all_of(one.parts, [&](const ErrorParts& parts) {
    return parts.error_with(static_cast<double>(paths)) <= parts.wanted &&
           parts.least_paths <= static_cast<double>(paths);
  });
  if (!is_reached)
    one.next.paths =
        std::min(most_growth * paths,
                 allocate(one.parts, one.check_paths, one.budget / steps_at(one.level), 0, false).paths);
}

}  // namespace brink
