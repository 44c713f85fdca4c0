#include "host/estimate/free_runs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/scales/step_choice.hpp"
#include "host/statistics/statistics.hpp"
#include "host/support/invariant.hpp"

namespace brink {
namespace {

constexpr double absence = 1e-9;  // of a species' usual size, in the mean over the last half of a run

Measurements sizes_of(const Equations& equations, const std::vector<std::vector<int>>& groups) {
  Measurements measurements{.essential_averages = static_cast<int>(groups.size())};
  for (const std::vector<int>& group : groups) measurements.averages.push_back({equations.total_of(group)});
  return measurements;
}

double least_size_of(const std::vector<int>& group, const Scales& scales) {
  constexpr double highest_peak = 1e3;  // over its size, in a species that lasts
  double least = 0;
  for (const int member : group) {
    const Scales::OfSpecies& one = scales.species[member];
    const double peak = one.fate == Scales::Fate::grows ? one.start : one.peak;
    least += absence * (one.fate == Scales::Fate::lasts ? std::min(peak, highest_peak * one.size) : peak);
  }
  return least;
}

}  // namespace

// Solves |rate| T = depth + 3 sigma sqrt(T).
double RareGrowth::time_to_cover(double depth) const {
  if (std::isinf(rate)) return 0;
  const double speed = std::abs(rate);
  const double spread = 3 * std::sqrt(variance);
  return std::pow((spread + std::sqrt(spread * spread + 4 * speed * depth)) / (2 * speed), 2);
}

FreeRuns::FreeRuns(const Problem& problem, const Equations& equations, std::vector<std::vector<int>> groups)
    : problem_(problem),
      groups_(std::move(groups)),
      pilot_(problem, LongRun{equations, {}, equations.graph->number(0), equations.graph->number(0)}),
      experiment_(problem, equations, sizes_of(equations, groups_)) {
  invariant(groups_.size() <= 8 * sizeof(Survivors), "each group has a bit");
}

FreeRuns::Survivors FreeRuns::survivors_in(const Scales& scales) const {
  Survivors survivors = 0;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    if (std::ranges::any_of(groups_[g], [&](int i) { return scales.species[i].fate != Scales::Fate::dies; }))
      survivors |= Survivors{1} << g;
  }
  return survivors;
}

// Steps and ends are powers of two, so that points share their jobs.
FreeRuns::Trial FreeRuns::trial_for(Point point, Scales scales, const std::vector<RareGrowth>& rates,
                                    std::vector<double> start, double most_steps) const {
  constexpr double fewest_steps = 0x1p10;
  const RatesOfRun speeds = rates_until(scales, INFINITY);
  const double longest =
      std::min(2 * coarse_step_share / speeds.usual,
               problem_.study.scheme().cuts_steps ? INFINITY : coarse_step_share / speeds.peak);
  const double step = std::exp2(std::floor(std::log2(longest)));
  double deciding = 0;
  for (const RareGrowth& growth : rates)
    deciding = std::fmax(deciding, growth.time_to_cover(5 - std::log(absence) + scales.deepest_trough));
  // A species that even the skeleton loses may first outlast the others' transient.
  double transient = std::max(scales.settling_time, scales.last_change);
  for (const Scales::OfSpecies& one : scales.species) {
    if (one.fate == Scales::Fate::dies && start.empty()) transient = std::max(transient, one.last_common);
  }
  const double wanted = 2 * (transient + deciding + scales.season);
  const double end =
      std::clamp(std::exp2(std::ceil(std::log2(wanted))), fewest_steps * step, most_steps * step);
  return {std::move(point), std::move(scales), std::move(start), {end, step, end / 2}, wanted <= end};
}

void FreeRuns::run(const std::vector<Trial*>& trials, std::int64_t paths, Executor& executor) const {
  Batch batch(experiment_, problem_.study.seed);
  for (Trial* trial : trials) {
    const auto count_survivors = [this, trial](std::int64_t /*index*/, std::span<const Tally> by_path) {
      std::vector<double> least(groups_.size());
      std::ranges::transform(groups_, least.begin(),
                             [&](const auto& group) { return least_size_of(group, trial->scales); });
      for (; !by_path.empty(); by_path = by_path.subspan(groups_.size())) {
        Survivors survivors = 0;
        for (std::size_t g = 0; g < groups_.size(); ++g)
          survivors |= by_path[g].mean_a > least[g] ? Survivors{1} << g : 0;
        if (by_path[0].count > 0) ++trial->reached[survivors];
      }
    };
    const TimeSpan& time = trial->time;
    batch.add({time.step, time.burn_in, time.end, paths, 1}, PointList::only(trial->point), count_survivors,
              {trial->start, 1 / time.step});
  }
  batch.run(executor, "free runs");
}

bool FreeRuns::is_common(double paths, double of) {
  constexpr double share_of_stragglers = 0.02;
  return wilson_interval(paths, of, clearly).low >= share_of_stragglers;
}

std::vector<Check> FreeRuns::check_invaders(const std::vector<std::pair<Point, RareGrowth>>& rates,
                                            Executor& executor) const {
  invariant(groups_.size() == 1, "the invaders are the only group");
  constexpr std::size_t few_points = 16;  // which can each afford a long run
  std::vector<Trial> trials;
  trials.reserve(rates.size());
  std::vector<Trial*> telling;
  for (const auto& [point, growth] : rates) {
    Trial& trial = trials.emplace_back(
        trial_for(point, pilot_.at(point), {growth}, {}, rates.size() <= few_points ? 0x1p19 : 0x1p17));
    if (trial.is_long_enough && trial.scales.first_that(Scales::Fate::grows).empty()) telling.push_back(&trial);
  }
  run(telling, paths_for_a_check, executor);
  std::vector<Check> checks;
  checks.reserve(trials.size());
  for (std::size_t k = 0; k < trials.size(); ++k)
    checks.push_back(judge_invaders(trials[k], rates[k].second.rate));
  return checks;
}

Check FreeRuns::judge_invaders(const Trial& trial, double rate) const {
  const std::string at = problem_.parameters.grid().at(trial.point);
  if (trial.reached.empty())
    return Check::not_run(Check::Kind::free_run,
                          "a free run" + at + ", which would take too long or has no long-run state");
  const auto against = trial.reached.find(rate < 0 ? 1 : 0);
  if (against == trial.reached.end() || !is_common(against->second, paths_for_a_check))
    return Check::passed(Check::Kind::free_run);
  const double percent = 100 * against->second / paths_for_a_check;
  return Check::failed(
      Check::Kind::free_run,
      rate < 0
          ? fmt::format("a free run disagrees{}: the invasion rate is {:.3g}, yet the invaders survive to t = "
                        "{:.4g} on {:.0f}% of "
                        "free paths. The system may be bistable: a negative rate says only that they cannot "
                        "recover once rare, and a "
                        "boundary with 'risk' asks whether they get that far",
                        at, rate, trial.time.end, percent)
          : fmt::format(
                "a free run disagrees{}: the invasion rate is +{:.3g}, yet the invaders decline and are gone "
                "by t = {:.4g} on {:.0f}% of "
                "free paths. They may take a resident down with them: try listing that one in 'invaders' too",
                at, rate, trial.time.end, percent));
}

}  // namespace brink
