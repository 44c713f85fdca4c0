#include "host/statistics/invasion_rate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/statistics/regression.hpp"
#include "host/structure/jumps.hpp"

namespace brink {
namespace {

double spread_of(const kernel::Tally& tally) { return std::sqrt(std::max(0.0, covariance_of(tally))); }

}  // namespace

InvasionRate::InvasionRate(const Problem& problem, LongRun invasion, Measurements basis, int most_controls)
    : problem_(problem),
      most_controls_(most_controls),
      invasion_(std::move(invasion)),
      residents_(invasion_.equations.populations.size()),
      experiment_(problem, invasion_.equations, plan_measurements(std::move(basis))) {}

// One control for each species, or if they are many, one for each of the model's own species over its patches.
void InvasionRate::add_noise_controls(const Stepping& stepping, Measurements& measurements) {
  const Equations& equations = invasion_.equations;
  std::map<std::string, int> columns;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    const Noise& noise = stepping.species()[i].change.noise;
    const std::string& group = std::ssize(equations.species) <= most_controls_
                                   ? equations.species[i].name
                                   : equations.species[i].place.path;
    if (noise.empty() || (!columns.contains(group) && std::ssize(columns) == most_controls_)) continue;
    if (columns.try_emplace(group, measurements.averages.size()).second) {
      measurements.averages.push_back({equations.graph->number(0)});
    }
    add_noise(measurements.averages[columns[group]].noise, noise);
    for (std::size_t r = 0; r < residents_.size(); ++r) {
      const std::vector<int>& members = equations.populations[r].members;
      if (std::find(members.begin(), members.end(), i) != members.end())
        residents_[r].noises.push_back(columns[group]);
    }
  }
}

// One for each resident, and one for the invaders.
void InvasionRate::add_jump_controls(Ranges& ranges, Measurements& measurements) {
  const Equations& equations = invasion_.equations;
  const auto add = [&](const std::vector<int>& members) {
    const Differential jumps = martingale_of_jumps(equations, members, ranges);
    if (!jumps.jumps.empty()) measurements.averages.push_back(jumps);
    return !jumps.jumps.empty();
  };
  for (int r = 0; r < std::min(most_controls_, static_cast<int>(residents_.size())); ++r) {
    if (add(equations.populations[r].members))
      residents_[r].noises.push_back(static_cast<int>(measurements.averages.size()) - 1);
  }
  std::vector<int> invaders;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    if (invasion_.invaders[i]) invaders.push_back(i);
  }
  add(invaders);
}

Measurements InvasionRate::plan_measurements(Measurements measurements) {
  const Equations& equations = invasion_.equations;
  Graph& graph = *equations.graph;
  Ranges ranges = problem_.ranges(equations);
  const Stepping stepping(equations, ranges, problem_.study.scheme(), invasion_.invaders);
  // Without the fixed parts, points that differ only in the invader's own deaths or noise have the same paths.
  // An invader that is stepped keeps them, since its rate is then the scheme's own.
  const bool is_split = invasion_.invaders.none();
  const auto fixed = [&](Expr e) { return is_split ? fixed_part_of(problem_, e) : graph.number(0); };
  const auto varying = [&](Expr e) { return is_split ? varying_part_of(problem_, e) : e; };
  fixed_parts_ = Evaluator({fixed(invasion_.value), fixed(invasion_.variance)});
  measurements.averages = {{varying(invasion_.value), {}, invasion_.jumps}};
  measurements.always_in_logarithms = invasion_.invaders;
  measurements.starts_at_random = true;
  measurements.may_absorb = false;
  std::vector<Differential>& averages = measurements.averages;
  add_noise_controls(stepping, measurements);

  // The ideal control weighs the noise by the rate's sensitivity to it, and the rate itself is a good guess at
  // that.
  const std::size_t plain = averages.size() - 1;
  for (std::size_t control = 1; 2 * plain <= usual_controls && control <= plain; ++control) {
    Differential weighted = averages[control];
    for (auto& entry : weighted.noise) entry.second = entry.second * averages[0].drift;
    averages.push_back(std::move(weighted));
  }

  add_jump_controls(ranges, measurements);
  first_regime_control_ = static_cast<int>(averages.size());
  regime_controls_ = std::min(usual_controls, problem_.study.model.regime_count() - 1);
  for (int regime = 0; regime < regime_controls_; ++regime) {
    averages.push_back({is_in_regime(graph, regime)});
  }
  for (int r = 0; r < std::min(most_controls_, static_cast<int>(residents_.size())); ++r) {
    const std::vector<int>& members = equations.populations[r].members;
    if (std::all_of(members.begin(), members.end(), [&](int i) { return stepping.logarithmic().test(i); })) {
      residents_[r].is_exact =
          members.size() == 1 && stepping.species()[members[0]].kind == StepKind::logarithm;
      // A logarithm that is fed from zero has no finite drift.
      if (!residents_[r].is_exact && can_be_emptied(equations, members, ranges)) continue;
      residents_[r].growth = static_cast<int>(averages.size());
      averages.push_back(log_growth(equations, members, ranges));
    } else if (!equations.is_signed(equations.populations[r])) {
      residents_[r].watch = static_cast<int>(measurements.watches.size());
      measurements.watches.push_back(members);
    }
  }

  measurements.essential_averages = variables_ = static_cast<int>(averages.size());
  averages.push_back({varying(invasion_.variance)});
  for (int j = 1; j < variables_; ++j) {
    for (int i = 0; i < j; ++i) measurements.covariances.push_back({i, j});
  }
  return measurements;
}

// A resident that persists keeps its logarithm confined: it has no trend, and spreads far less than its noise.
bool InvasionRate::persists(const Resident& resident, std::span<const kernel::Tally> tallies,
                            double window) const {
  const kernel::Tally& growth = tallies[resident.growth];
  double unconfined = resident.noises.empty() ? 5 / window : 0;
  for (const int column : resident.noises) unconfined = std::max(unconfined, spread_of(tallies[column]));
  return std::abs(growth.mean_a) <= clearly * mean_of(growth).error && spread_of(growth) < unconfined / 2;
}

bool InvasionRate::lasts_in_skeleton(int index, const Scales& scales) const {
  return std::ranges::any_of(invasion_.equations.populations[index].members,
                             [&](int member) { return scales.species[member].fate != Scales::Fate::dies; });
}

// Outbreaks of an enemy can push a resident so deep that its logarithm has no mean, and sinks in any run of
// finite length. Its growth is still zero in the long run.
bool InvasionRate::surely_persists(int index, const Interval& window, const Scales& scales) const {
  return invasion_.residents_persist && residents_[index].is_exact && lasts_in_skeleton(index, scales) &&
         scales.settling_time <= window.low;
}

// How far a coarse step can move a resident's mean growth off zero.
double InvasionRate::step_error(const Resident& resident, const Scales& scales) {
  return (resident.is_exact ? 1e-6 : 0.1) * scales.rate;
}

bool InvasionRate::dies(int index, std::span<const kernel::Tally> tallies, const Interval& window,
                        const Scales& scales) const {
  const Resident& resident = residents_[index];
  const bool should_last = lasts_in_skeleton(index, scales);
  double size = 0;
  for (const int member : invasion_.equations.populations[index].members) {
    size += std::min(scales.species[member].size,
                     scales.species[member].start > 0 ? scales.species[member].start : INFINITY);
  }
  if (resident.watch >= 0) {
    // In small units, a touch of the threshold says nothing.
    if (should_last && size <= 100 * problem_.study.threshold_of(invasion_.equations.populations[index].name))
      return false;
    return tallies[variables_ + 1 + resident.watch].count > tallies[0].count / 20;
  }
  // A long fall may be towards a level of its own.
  if (resident.growth < 0 || (should_last && scales.settling_time > window.low)) return false;
  const Estimate growth = mean_of(tallies[resident.growth]);
  constexpr double e_folds = 3;
  return growth.value < 0 && (certain_size(growth) - (should_last ? step_error(resident, scales) : 0)) *
                                     (window.high - window.low) >
                                 e_folds;
}

// At stationarity its logarithm has no mean drift, however flat the rate may look before that. One that the
// pilot sees grow for ever is judged by what that does to the rate.
bool InvasionRate::rises(int index, std::span<const kernel::Tally> tallies, double window,
                         const Scales& scales) const {
  const int first_member = invasion_.equations.populations[index].members[0];
  if (residents_[index].growth < 0 || scales.species[first_member].fate == Scales::Fate::grows) return false;
  const Estimate growth = mean_of(tallies[residents_[index].growth]);
  constexpr double e_folds = 0.5;
  return growth.value > 0 && (certain_size(growth) - step_error(residents_[index], scales)) * window > e_folds;
}

InvasionRate::Reading InvasionRate::read(const PointValues& values, std::span<const kernel::Tally> tallies,
                                         const Interval& times, const Scales& scales) const {
  const double window = times.high - times.low;
  const std::vector<double> fixed = fixed_parts_({.parameters = values.slots[0]});
  Reading reading{.sound_paths = tallies[0].count, .expectations = std::vector<double>(variables_)};
  reading.fixed_part = fixed[0];
  if (regime_controls_ > 0) {
    const auto law = values.generator.stationary_law();
    for (int k = 0; k < regime_controls_; ++k)
      reading.expectations[first_regime_control_ + k] = law ? (*law)[k] : NAN;
  }
  for (int r = 0; r < std::ssize(residents_); ++r) {
    const std::string& name = invasion_.equations.populations[r].name;
    if (rises(r, tallies, window, scales)) reading.rising_resident = name;
    if (surely_persists(r, times, scales)) continue;
    if (dies(r, tallies, times, scales)) reading.dying_resident = name;
    if (residents_[r].growth >= 0 && !persists(residents_[r], tallies, window))
      reading.expectations[residents_[r].growth] = NAN;
  }
  std::vector<double> offsets(variables_);
  for (int v = 0; v < variables_; ++v) offsets[v] = tallies[v].mean_a - reading.expectations[v];
  const int columns = experiment_.recipe().column_count();
  // The noise has no part that could cancel. A share of time is of size 1, and a growth of the size of the
  // rates.
  constexpr double float_rounding = 1e-7;
  std::vector<double> roundings(variables_);
  for (int v = first_regime_control_; v < variables_; ++v)
    roundings[v] = float_rounding * (v < first_regime_control_ + regime_controls_ ? 1 : scales.rate);
  ControlFit fit = fit_controls(reading.sound_paths, offsets, roundings, [&](int i, int j) {
    return tallies[i == j ? i : columns + j * (j - 1) / 2 + i].comoment;
  });
  reading.slopes = std::move(fit.slopes);
  reading.controls_used = fit.used;
  reading.log_variance =
      fixed[1] + tallies[variables_].mean_a + std::fmax(covariance_of(tallies[0]), 0) * window;

  // Controls can cancel the sampling error entirely, and rounding is then what remains.
  const double rounding =
      (experiment_.recipe().single_precision ? 3e-7 : 1e-14) * (scales.magnitude + std::abs(tallies[0].mean_a));
  reading.rate = {
      reading.controlled(tallies),
      std::hypot(std::sqrt(fit.residual_variance * (1 / reading.sound_paths + fit.leverage)), rounding)};
  return reading;
}

double InvasionRate::Reading::controlled(std::span<const kernel::Tally> tallies) const {
  double value = fixed_part + mean_of(tallies[0]).value;
  for (std::size_t v = 1; v < slopes.size(); ++v) {
    if (slopes[v] != 0) value -= slopes[v] * (tallies[v].mean_a - expectations[v]);
  }
  return value;
}

std::string death_warning(const std::string& resident, const std::string& where) {
  return fmt::format(
      "the resident '{0}' dies out{1}, or sinks for as long as the run lasts. The invasion rate there is that "
      "into what remains, and '{0}' is not used as a control variate",
      resident, where);
}

}  // namespace brink
