#include "host/statistics/controlled_means.hpp"

#include <cmath>

#include "host/statistics/regression.hpp"
#include "host/structure/jumps.hpp"
#include "host/structure/stepping.hpp"

namespace brink {
namespace {

// Every pair needs a tally.
constexpr std::size_t most_noise_controls = 8;
constexpr int most_regime_controls = 3;
constexpr std::size_t most_patches_controlled = 16;
constexpr double fewest_paths_in_a_fold = 64;

// If noise grows faster than the species, its sum can have a mean other than zero: a strict local martingale.
bool grows_at_most_linearly(const SpeciesStep& species, Expr x, Ranges& ranges) {
  const Expr variance = variance_of(species.change);
  return std::isfinite(
      ranges(is_in_logarithms(species.kind) ? variance : partial_derivative(partial_derivative(variance, x), x))
          .high);
}

}  // namespace

ControlledMeans::ControlledMeans(const Problem& problem, PathMeasures& run) : problem_(problem), run_(run) {
  const Equations& equations = problem.equations;
  if (!problem.study.accuracy && static_cast<double>(problem.study.paths) < folds * fewest_paths_in_a_fold)
    return;
  if (std::ranges::all_of(run.measurements().averages, [](const Differential& one) { return one.drift.is(0); }))
    return;
  add_noise_controls(run);
  // From a given first regime, the time in each has no simple mean.
  if (problem.parameters.fastest_switching() > 0 && !problem.study.model.switching->start)
    regime_controls_ = std::min(most_regime_controls, problem.study.model.regime_count() - 1);
  for (int regime = 0; regime < regime_controls_; ++regime)
    controls_.push_back(run.add_average({is_in_regime(*equations.graph, regime)}));

  between_controls_ = static_cast<int>(run.measurements().covariances.size());
  for (std::size_t j = 1; j < controls_.size(); ++j) {
    for (std::size_t i = 0; i < j; ++i) run.add_covariance(controls_[i], controls_[j]);
  }
  Ranges ranges = problem.ranges(equations);
  const auto control = [&](int average) {
    if (run.measurements().averages[average].drift.is(0)) return;
    if (ranges(run.measurements().averages[average].drift).low >= 0) never_negative_.insert(average);
    for (const int other : controls_) with_controls_.try_emplace(average, run.add_covariance(average, other));
  };
  for (int p = 0; p < std::ssize(equations.populations); ++p) {
    if (equations.populations[p].is_whole || equations.species.size() <= most_patches_controlled)
      control(PathMeasures::mean(p));
  }
  for (int o = 0;
       o < std::min<int>(4 * most_patches_controlled, static_cast<int>(equations.observables.size())); ++o)
    control(run.observable(o));
}

void ControlledMeans::add_noise_controls(PathMeasures& run) {
  const Equations& equations = problem_.equations;
  Ranges ranges = problem_.ranges(equations);
  const Stepping stepping(equations, ranges, ~SpeciesSet());
  std::vector<Noise> plain;
  std::vector<Noise> in_logarithms;
  std::vector<Differential> of_jumps;
  const bool takes_each_patch = 2 * equations.species.size() <= most_noise_controls;
  for (const Population& population : equations.populations) {
    if (takes_each_patch ? population.members.size() > 1 : !population.is_whole) continue;
    if (takes_each_patch && population.is_whole && problem_.study.model.patches) continue;
    of_jumps.push_back(martingale_of_jumps(equations, population.members, ranges));
    plain.emplace_back();
    in_logarithms.emplace_back();
    for (const int i : population.members) {
      const SpeciesStep& species = stepping.species()[i];
      if (is_in_logarithms(species.kind)) add_noise(in_logarithms.back(), species.change.noise);
      if (grows_at_most_linearly(species, equations.value_of(i), ranges))
        add_noise(plain.back(), equations.species[i].change.noise);
    }
  }
  plain.insert(plain.end(), in_logarithms.begin(), in_logarithms.end());
  for (const Noise& noise : plain) {
    if (!noise.empty() && controls_.size() < most_noise_controls)
      controls_.push_back(run.add_average({equations.graph->number(0), noise}));
  }
  for (const Differential& jumps : of_jumps) {
    if (!jumps.jumps.empty() && controls_.size() < most_noise_controls)
      controls_.push_back(run.add_average(jumps));
  }
}

double ControlledMeans::comoment(int average, int i, int j, std::span<const kernel::Tally> fold) const {
  if (i > j) std::swap(i, j);
  if (i == j) return fold[i == 0 ? average : controls_[i - 1]].comoment;
  const int number =
      i == 0 ? with_controls_.at(average) + j - 1 : between_controls_ + (j - 1) * (j - 2) / 2 + i - 1;
  return fold[run_.covariance(number)].comoment;
}

std::vector<double> ControlledMeans::expectations_at(const Point& point) const {
  std::vector<double> expectations(controls_.size() - regime_controls_);
  if (regime_controls_ == 0) return expectations;
  const std::vector<double> law = problem_.parameters.at(point).generator.stationary_law().value();
  expectations.insert(expectations.end(), law.begin(), law.begin() + regime_controls_);
  return expectations;
}

Estimate ControlledMeans::mean(int average, const Point& point, std::span<const kernel::Tally> by_fold) const {
  const std::size_t width = by_fold.size() / folds;
  const std::array fold = {by_fold.first(width), by_fold.last(width)};
  const kernel::Tally total = merged(fold[0][average], fold[1][average]);
  const Estimate plain = mean_of(total);
  if (!with_controls_.contains(average) ||
      std::min(fold[0][average].count, fold[1][average].count) < fewest_paths_in_a_fold)
    return plain;

  const int variables = static_cast<int>(controls_.size()) + 1;
  const std::vector<double> expectations = expectations_at(point);
  double sum = 0;
  double squares = 0;
  for (int own = 0; own < folds; ++own) {
    const std::span<const kernel::Tally> other = fold[1 - own];
    std::vector<double> offsets(variables);
    std::vector<double> roundings(variables);
    for (int v = 1; v < variables; ++v) {
      const kernel::Tally& control = other[controls_[v - 1]];
      offsets[v] = control.mean_a - expectations[v - 1];
      roundings[v] = 1e-6 * expectations[v - 1];
      // One that is not finite on some path, or whose mean is clearly off, does not hold here.
      if (control.count + fold[own][controls_[v - 1]].count != total.count ||
          std::abs(offsets[v]) > clearly * mean_of(control).error)
        offsets[v] = NAN;
    }
    std::vector<double> weights =
        fit_controls(other[average].count, offsets, roundings, [&](int i, int j) {
          return std::isnan(offsets[i] + offsets[j]) ? 0 : comoment(average, i, j, other);
        }).slopes;
    weights[0] = -1;
    for (int i = 0; i < variables; ++i) {
      if (weights[i] == 0) continue;
      sum -= fold[own][average].count * weights[i] *
             (i == 0 ? fold[own][average].mean_a : fold[own][controls_[i - 1]].mean_a - expectations[i - 1]);
      for (int j = 0; j < variables; ++j)
        squares += weights[j] == 0 ? 0 : weights[i] * weights[j] * comoment(average, i, j, fold[own]);
    }
  }
  // Controls can cancel the sampling error entirely, and rounding is then what remains.
  const double rounding = (problem_.study.precision == Precision::single ? 1e-7 : 1e-14) *
                          (std::abs(plain.value) + plain.error * std::sqrt(total.count));
  const Estimate controlled{
      sum / total.count,
      std::hypot(std::sqrt(std::max(squares, 0.0) / (total.count - folds) / total.count), rounding)};
  // A mean that rests on a few paths, as that of a dying species does, gives no fit to speak of.
  constexpr double least_gain = 0.9;
  const bool rests_on_few =
      plain.value > 0 && plain.error > plain.value / 4 && never_negative_.contains(average);
  return controlled.error < least_gain * plain.error && !rests_on_few ? controlled : plain;
}

}  // namespace brink
