#include "host/estimate/path_means.hpp"

#include <fmt/core.h>

#include "host/structure/flows.hpp"
#include "host/structure/stepping.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

Measurements for_runs_at_several_steps(Measurements measurements, bool records_frames) {
  measurements.coupled = true;
  measurements.records_frames = records_frames;
  return measurements;
}

// Values that are never negative, and spread over many times their mean, are mostly small with a few vast ones.
// If those few are the whole sample's weight, still larger ones are likely to be missing from it.
bool rests_on_few_paths(const Tally& tally, double fewest_carriers) {
  constexpr double least_skew = 3;  // the standard deviation over the mean
  const Estimate mean = mean_of(tally);
  return mean.value > 0 && mean.error * std::sqrt(tally.count) > least_skew * mean.value &&
         std::pow(mean.value / mean.error, 2) < fewest_carriers;
}

}  // namespace

PathMeans::PathMeans(const Problem& problem, PathMeasures& measures, bool records_frames)
    : problem_(problem),
      controls_(records_frames ? std::nullopt : std::make_optional<ControlledMeans>(problem, measures)),
      rare_events_(problem, measures),
      experiment_(problem, problem.equations,
                  for_runs_at_several_steps(measures.measurements(), records_frames)),
      quantities_(quantities_of(problem.equations, measures)),
      invariants_(problem, measures) {
  Ranges ranges = problem.ranges(problem.equations);
  const SpeciesSet logarithmic =
      Stepping(problem.equations, ranges, ~flows_of(problem.equations, problem.parameters, ranges).plain)
          .logarithmic();
  // Noise in proportion to a species spreads it over decades. A count that can reach zero has no such tail.
  for (const Quantity& quantity : quantities_)
    fewest_carriers_.push_back(
        !(ranges(quantity.value).low >= 0) ? 0 : ((quantity.value->species & logarithmic).any() ? 50 : 4));
}

Estimate PathMeans::estimate_of(const Quantity& quantity, const Point& point, const PointMeans& means,
                                std::span<const Tally> by_fold) const {
  const Tally& total = means.totals[quantity.tally];
  const double sound = PathMeasures::sound_paths(means.totals);
  if (quantity.kind == Quantity::Kind::share) {
    const Interval interval = wilson_interval(total.count, sound);
    const double share = total.count / sound;
    return {share, std::max(share - interval.low, interval.high - share) / z95};
  }
  // An average over only the paths where a helper stayed finite would be biased.
  if (total.count != sound) return {NAN, NAN};
  // The paths that are left after a failure are a biased sample, in which no control has a known mean.
  const bool takes_controls =
      controls_ && quantity.kind == Quantity::Kind::average && sound == static_cast<double>(means.paths);
  return takes_controls ? controls_->mean(quantity.tally, point, by_fold) : mean_of(total);
}

PointMeans PathMeans::read(const Point& point, double step, std::int64_t paths,
                           std::span<const Tally> by_fold) const {
  constexpr double paths_for_a_long_tail = 1 << 14;
  PointMeans means{step, paths, totals_of(by_fold, tally_count())};
  const std::string at = problem_.parameters.grid().at(point);
  const std::vector<RareEvents::Unseen> unseen = rare_events_.unseen_at(point, means.totals);
  for (const RareEvents::Unseen& one : unseen)
    means.checks.push_back(one.check(static_cast<double>(paths), at));
  std::vector<std::string> unsure;
  for (std::size_t q = 0; q < quantities_.size(); ++q) {
    const Quantity& quantity = quantities_[q];
    Answer& answer = means.answers.emplace_back(Answer{estimate_of(quantity, point, means, by_fold)});
    if (quantity.kind == Quantity::Kind::share) continue;  // whose interval holds without a single case
    for (const RareEvents::Unseen& one : unseen) {
      if ((quantity.value->species & one.reaches).none() && quantity.value->species.any()) continue;
      answer.estimate.error = std::hypot(answer.estimate.error, one.relative_error * answer.estimate.value);
      answer.least_paths = std::max(answer.least_paths, one.least_paths);
    }
    answer.rests_on_few = rests_on_few_paths(means.totals[quantity.tally], fewest_carriers_[q]);
    if (answer.rests_on_few) answer.least_paths = std::max(answer.least_paths, paths_for_a_long_tail);
    if (answer.rests_on_few && quantity.is_checked(problem_.study)) unsure.push_back(quantity.column);
  }
  if (!unsure.empty()) {
    means.checks.push_back(Check::failed(
        Check::Kind::sample,
        fmt::format(
            "a few large paths carry {}{}. Larger ones may be too rare to draw, so a mean can be far too low "
            "whatever its error says; the median from brink simulate is reliable",
            join(unsure), at)));
  }
  if (unseen.empty() && unsure.empty()) means.checks.push_back(Check::passed(Check::Kind::sample));
  std::ranges::move(invariants_.check(point, means.totals), std::back_inserter(means.checks));
  return means;
}

void PathMeans::run(Executor& executor, const PointList& points, double step, const std::string& stage,
                    const std::function<void(std::int64_t, const PointMeans&)>& sink) const {
  const StudyData& study = problem_.study;
  Batch batch(experiment_, study.seed);
  batch.add({.step = step,
             .burn_in = study.time.burn_in,
             .end = study.time.end,
             .paths = study.paths,
             .folds = controls_ ? ControlledMeans::folds : 1},
            points, [&](std::int64_t i, std::span<const Tally> by_fold) {
              sink(i, read(points.at(i), step, study.paths, by_fold));
            });
  batch.run(executor, stage);
}

}  // namespace brink
