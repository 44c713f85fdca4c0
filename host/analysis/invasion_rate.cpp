#include "host/analysis/invasion_rate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/analysis/regression.hpp"

namespace brink {
namespace {

// Of each kind. Every pair of controls needs a tally.
constexpr int most_controls = 6;
constexpr double clearly = 4;  // standard errors

double spread_of(const kernel::Tally& tally) { return std::sqrt(std::max(0.0, covariance_of(tally))); }

}  // namespace

InvasionRate::InvasionRate(const Problem& problem, bool coupled)
    : problem_(problem),
      invasion_(invasion_of(problem)),
      residents_(invasion_.equations.populations.size()),
      experiment_(problem, invasion_.equations, plan_measurements(coupled)) {}

// One control for each species, or if they are many, one for each of the model's own species over its patches.
void InvasionRate::add_noise_controls(const Stepping& stepping, Measurements& measurements) {
  const Equations& equations = invasion_.equations;
  std::map<std::string, int> columns;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    const Noise& noise = stepping.species()[i].change.noise;
    const std::string& group =
        equations.species.size() <= most_controls ? equations.species[i].name : equations.species[i].place.path;
    if (noise.empty() || (!columns.contains(group) && columns.size() == most_controls)) continue;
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

Measurements InvasionRate::plan_measurements(bool coupled) {
  const Equations& equations = invasion_.equations;
  Graph& graph = *equations.graph;
  Ranges ranges = problem_.ranges(equations);
  const Stepping stepping(equations, ranges, problem_.study.scheme, invasion_.invaders);
  Measurements measurements{.averages = {{invasion_.growth}},
                            .always_in_logarithms = invasion_.invaders,
                            .is_long_run = true,
                            .coupled = coupled};
  std::vector<Differential>& averages = measurements.averages;
  add_noise_controls(stepping, measurements);

  // The ideal control weighs the noise by the rate's sensitivity to it, and the rate itself is a good guess at
  // that.
  const std::size_t plain = averages.size() - 1;
  for (std::size_t control = 1; 2 * plain <= most_controls && control <= plain; ++control) {
    Differential weighted = averages[control];
    for (auto& entry : weighted.noise) entry.second = entry.second * invasion_.growth;
    averages.push_back(std::move(weighted));
  }

  first_regime_control_ = static_cast<int>(averages.size());
  regime_controls_ = std::min(most_controls, problem_.study.model.regime_count() - 1);
  for (int regime = 0; regime < regime_controls_; ++regime) {
    averages.push_back(
        {1 + -apply(Function::abs, apply(Function::sign, -regime + graph.leaf(Op::parameter, regime_slot)))});
  }
  for (int r = 0; r < std::min<int>(most_controls, static_cast<int>(residents_.size())); ++r) {
    const std::vector<int>& members = equations.populations[r].members;
    if (std::all_of(members.begin(), members.end(), [&](int i) { return stepping.logarithmic().test(i); })) {
      residents_[r].growth = static_cast<int>(averages.size());
      averages.push_back(log_growth(equations, members, ranges));
    } else if (!equations.is_signed(equations.populations[r])) {
      residents_[r].watch = static_cast<int>(measurements.watches.size());
      measurements.watches.push_back(members);
    }
  }

  measurements.essential_averages = variables_ = static_cast<int>(averages.size());
  averages.push_back({invasion_.variance});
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

bool InvasionRate::dies(const Resident& resident, std::span<const kernel::Tally> tallies, double window) const {
  if (resident.watch >= 0) return tallies[variables_ + 1 + resident.watch].count > tallies[0].count / 20;
  if (resident.growth < 0) return false;
  const Estimate growth = mean_of(tallies[resident.growth]);
  constexpr double e_folds = 3;
  return (growth.value + clearly * std::fmax(growth.error, 0)) * window < -e_folds;
}

InvasionRate::Reading InvasionRate::read(const Point& point, std::span<const kernel::Tally> tallies,
                                         double window) const {
  Reading reading{.sound_paths = tallies[0].count, .expectations = std::vector<double>(variables_)};
  if (regime_controls_ > 0) {
    const auto law = problem_.parameters.at(point).generator.stationary_law();
    for (int k = 0; k < regime_controls_; ++k)
      reading.expectations[first_regime_control_ + k] = law ? (*law)[k] : NAN;
  }
  for (int r = 0; r < std::ssize(residents_); ++r) {
    if (dies(residents_[r], tallies, window)) reading.dying_resident = r;
    if (residents_[r].growth >= 0 && !persists(residents_[r], tallies, window))
      reading.expectations[residents_[r].growth] = NAN;
  }
  std::vector<double> offsets(variables_);
  for (int v = 0; v < variables_; ++v) offsets[v] = tallies[v].mean_a - reading.expectations[v];
  const int columns = experiment_.recipe().column_count();
  ControlFit fit = fit_controls(reading.sound_paths, offsets, [&](int i, int j) {
    return tallies[i == j ? i : columns + j * (j - 1) / 2 + i].comoment;
  });
  reading.slopes = std::move(fit.slopes);
  reading.controls_used = fit.used;
  reading.log_variance = tallies[variables_].mean_a + std::fmax(covariance_of(tallies[0]), 0) * window;

  // Controls can cancel the sampling error entirely, and rounding is then what remains.
  const double rounding =
      (experiment_.recipe().single_precision ? 3e-7 : 1e-14) * (1 + std::abs(tallies[0].mean_a));
  reading.rate = {
      reading.controlled(tallies),
      std::hypot(std::sqrt(fit.residual_variance * (1 / reading.sound_paths + fit.leverage)), rounding)};
  return reading;
}

double InvasionRate::Reading::controlled(std::span<const kernel::Tally> tallies) const {
  double value = mean_of(tallies[0]).value;
  for (std::size_t v = 1; v < slopes.size(); ++v) {
    if (slopes[v] != 0) value -= slopes[v] * (tallies[v].mean_a - expectations[v]);
  }
  return value;
}

bool InvasionRate::needs_taper() const {
  return invasion_.growth->uses(Op::time) || invasion_.equations.can_cycle_in_phase();
}

std::string InvasionRate::death_warning(int resident, const std::string& where) const {
  return fmt::format(
      "the resident '{0}' dies out{1}, or sinks for as long as the run lasts. The invasion rate there is that "
      "into what remains, and '{0}' is not used as a control variate",
      invasion_.equations.populations[resident].name, where);
}

}  // namespace brink
