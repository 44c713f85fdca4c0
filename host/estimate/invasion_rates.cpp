#include "host/estimate/invasion_rates.hpp"

#include <fmt/core.h>

#include "host/problem/invasion.hpp"
#include "host/session/wording.hpp"

namespace brink {

InvasionRates::InvasionRates(const Problem& problem)
    : problem_(problem),
      invasion_(invasion_of(problem)),
      rate_(problem, invasion_, {.coupled = true}),
      simulator_(problem, invasion_),
      free_runs_(problem, problem.equations, {invaders_of(problem)}) {}

std::vector<LongRunValue> InvasionRates::refined(const std::vector<Point>& points, const StudyData& study,
                                                 const Goal& goal, double budget, Executor& executor) {
  executor.prepare({&simulator_.experiment(), &free_runs_.experiment()});
  simulator_.use(executor);
  return refine(points, study, Prober(simulator_), goal, budget, "invasion");
}

void InvasionRates::add(const Point& point, const LongRunValue& value, RateAnswers& answers) const {
  const std::string at = problem_.parameters.grid().at(point);
  const Remarks& remarks = value.reading.remarks;
  answers.by_point.push_back(
      {{value.value, value.reading.standard_error()}, value.error, remarks.log_variance});
  Check& settling = answers.checks.emplace_back(value.settling);
  if (!settling.has_passed()) settling.reason = fmt::format("invasion_rate{} {}", at, settling.reason);
  if (!remarks.dying_resident.empty())
    answers.checks.push_back(Check::failed(Check::Kind::settling, death_warning(remarks.dying_resident, at)));
}

RateAnswers InvasionRates::to_accuracy(const PointList& points, const StudyData& typed, double error,
                                       Executor& executor) {
  StudyData open = typed;
  open.scheme_name = problem_.study.scheme_name;
  RateAnswers answers{.is_over_own_horizon = false};
  in_portions(points, [&](const std::vector<Point>& some, const std::string& /*stage*/) {
    const std::vector<LongRunValue> values =
        refined(some, open, {error}, typed.accuracy.value().budget, executor);
    for (std::size_t k = 0; k < some.size(); ++k) add(some[k], values[k], answers);
  });
  check_against_free_runs(points, answers, executor);
  return answers;
}

// A point without scales of its own takes those of the last that has.
RateAnswers InvasionRates::over_own_horizon(const PointList& points,
                                            const std::map<std::int64_t, Scales>& scales,
                                            Executor& executor) const {
  const StudyData& study = problem_.study;
  RateAnswers answers;
  const auto read = [&](std::int64_t i, std::span<const Tally> tallies) {
    const Point point = points.at(i);
    const InvasionRate::Reading reading =
        rate_.read(problem_.parameters.at(point), tallies, {study.time.burn_in, study.time.end},
                   std::prev(scales.upper_bound(i))->second);
    answers.by_point.push_back({reading.rate, NAN, reading.log_variance});
    const Grid& grid = problem_.parameters.grid();
    if (!reading.dying_resident.empty())
      answers.checks.push_back(
          Check::failed(Check::Kind::settling, death_warning(reading.dying_resident, grid.at(point))));
    if (const double failed = static_cast<double>(study.paths) - reading.sound_paths; failed > 0)
      answers.checks.push_back(Check::failed(
          Check::Kind::paths,
          fmt::format("{} paths failed while the invaders were held rare{}, which biases invasion_rate; {}",
                      failed, grid.at(point), failure_advice(study))));
  };
  Batch batch(rate_.experiment(), study.seed);
  batch.add({.step = study.time.step,
             .burn_in = study.time.burn_in,
             .end = study.time.end,
             .paths = study.paths,
             .tapers = invasion_.needs_taper()},
            points, read);
  batch.run(executor, "invasion");
  return answers;
}

RateAnswers InvasionRates::at_own_effort(const PointList& points, const std::vector<std::int64_t>& sample,
                                         Executor& executor) {
  constexpr Goal goal{.of_value = 0.01, .as_good_as_zero = 0.1};
  constexpr double most_extra_cost = 1000;  // over what the study asked for
  const StudyData& study = problem_.study;
  const double own_cost = static_cast<double>(study.paths) * study.time.end / study.time.step;
  const double budget = std::max(4 * own_cost, std::clamp(2e9 / static_cast<double>(points.size), 2e7, 2e8));
  StudyData open = study;
  open.open.step = open.open.end = true;
  open.time.burn_in = 0;

  const Pilot pilot(problem_, invasion_);
  std::vector<Point> sampled;
  std::map<std::int64_t, Scales> scales;
  for (const std::int64_t i : sample) scales[i] = pilot.at(sampled.emplace_back(points.at(i)));
  RateAnswers answers = over_own_horizon(points, scales, executor);
  const double spent_before = executor.path_steps();
  const std::vector<LongRunValue> witnesses = refined(sampled, open, goal, budget, executor);
  const double witness_cost = (executor.path_steps() - spent_before) / static_cast<double>(sample.size());
  bool stands = true;
  for (std::size_t k = 0; k < sample.size(); ++k) {
    const Estimate own = answers.by_point[sample[k]].estimate;
    const double allowed =
        witnesses[k].error + 2.5 * std::fmax(own.error, 0) + goal.of_value * std::abs(own.value);
    stands = stands && std::abs(own.value - witnesses[k].value) <= allowed;
  }
  if (stands) {
    answers.checks.insert(answers.checks.end(), sample.size(), Check::passed(Check::Kind::settling));
  } else if (std::ssize(sample) < points.size && witness_cost > most_extra_cost * own_cost) {
    for (RateAnswer& answer : answers.by_point) answer.estimate.error = NAN;
    answers.checks.push_back(Check::failed(Check::Kind::settling,
                                           "the run is far too short for invasion_rate to be a long-run value; "
                                           "lengthen it, or set accuracy.invasion_rate"));
    return answers;
  } else {
    const RateAnswers first = std::exchange(answers, {.is_over_own_horizon = false});
    in_portions(points, [&](const std::vector<Point>& some, const std::string& /*stage*/) {
      const std::vector<LongRunValue> values =
          some == sampled ? witnesses : refined(some, open, goal, budget, executor);
      for (std::size_t k = 0; k < some.size(); ++k) {
        add(some[k], values[k], answers);
        // No other column states the biases of this one, so its standard error takes them in.
        Estimate& estimate = answers.by_point.back().estimate;
        estimate = {std::isnan(estimate.value) ? first.by_point[answers.by_point.size() - 1].estimate.value
                                               : estimate.value,
                    values[k].error / z95};
      }
    });
  }
  check_against_free_runs(points, answers, executor);
  return answers;
}

void InvasionRates::check_against_free_runs(const PointList& points, RateAnswers& answers,
                                            Executor& executor) const {
  constexpr std::int64_t most_points = 64;
  std::vector<std::pair<Point, RareGrowth>> rates;
  for (std::int64_t k = 0, count = std::min(most_points, points.size); k < count; ++k) {
    const std::int64_t i = count == 1 ? 0 : k * (points.size - 1) / (count - 1);
    const RateAnswer& answer = answers.by_point[i];
    if (certain_size(answer.estimate) > 0 && std::isfinite(answer.estimate.value))
      rates.push_back({points.at(i), {answer.estimate.value, answer.log_variance}});
  }
  std::ranges::move(free_runs_.check_invaders(rates, executor), std::back_inserter(answers.checks));
}

}  // namespace brink
