#include "host/statistics/lifetime.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace brink {
namespace {

constexpr int cell_count = 16;

// Of the Beta law on [0, 1] with this mean and variance. With x = sin^2 of an angle, its density has no poles.
double beta_quantile(double mean, double variance, double probability) {
  constexpr int parts = 64;
  const double reach = 6 * std::sqrt(variance);
  if (!(reach > 0)) return mean;
  const double weight = mean * (1 - mean) / variance - 1;
  const double from = std::asin(std::sqrt(std::clamp(mean - reach, 0.0, 1.0)));
  const double to = std::asin(std::sqrt(std::clamp(mean + reach, 0.0, 1.0)));
  const auto at = [&](double part) { return std::pow(std::sin(std::lerp(from, to, part / parts)), 2); };
  std::array<double, parts + 1> below{};
  for (int k = 0; k < parts; ++k) {
    const double x = at(k + 0.5);
    below[k + 1] =
        below[k] + std::exp(std::max(0.0, weight * mean - 0.5) * std::log(x / mean) +
                            std::max(0.0, weight * (1 - mean) - 0.5) * std::log((1 - x) / (1 - mean)));
  }
  const double wanted = probability * below.back();
  int k = 0;
  while (k + 1 < parts && below[k + 1] < wanted) ++k;
  const double quantile = at(k + (wanted - below[k]) / (below[k + 1] - below[k]));
  return std::isfinite(quantile) ? quantile : mean;
}

}  // namespace

std::vector<double> Lifetimes::cell_ends(double end) {
  std::vector<double> ends;
  for (int k = cell_count; k-- > 0;) ends.push_back(end * std::exp(-0.25 * k - 0.02 * k * k));
  return ends;
}

Lifetimes::Lifetimes(double end, std::vector<kernel::Tally> cells, double paths)
    : ends_(cell_ends(end)), cells_(std::move(cells)), paths_(paths) {}

double Lifetimes::alive_before(int cell) const {
  return std::accumulate(cells_.begin(), cells_.begin() + cell, paths_,
                         [](double alive, const kernel::Tally& one) { return alive - one.count; });
}

double Lifetimes::median() const {
  for (int k = 0; k < cell_count; ++k) {
    if (alive_before(k + 1) >= paths_ / 2) continue;
    const kernel::Tally& cell = cells_[k];
    const double width = ends_[k] - start_of(k);
    return start_of(k) + width * beta_quantile((cell.mean_a - start_of(k)) / width,
                                               cell.comoment / cell.count / (width * width),
                                               (alive_before(k) - paths_ / 2) / cell.count);
  }
  return NAN;
}

Lifetimes::Hazard Lifetimes::hazard(int first_cell, int end_cell) const {
  Hazard total;
  for (int k = first_cell; k < end_cell; ++k) {
    total.deaths += cells_[k].count;
    total.exposure +=
        cells_[k].count * (cells_[k].mean_a - start_of(k)) + alive_before(k + 1) * (ends_[k] - start_of(k));
  }
  return total;
}

// Each path counts with its own time, or if it lives to the tail, with the mean there: the tail's exposure over
// its deaths.
Lifetimes::Mean Lifetimes::with_tail_from(int cell) const {
  const Hazard tail = hazard(cell, cell_count);
  const double alive = alive_before(cell);
  const double rest = alive > 0 ? tail.exposure / tail.deaths : 0;
  kernel::Tally all{alive, start_of(cell) + rest, start_of(cell) + rest, 0};
  for (int k = 0; k < cell; ++k) all = merged(all, cells_[k]);
  const Estimate mean = mean_of(all);
  const double error = std::hypot(mean.error, alive > 0 ? alive / paths_ * rest / std::sqrt(tail.deaths) : 0);
  const double factor = mean.value > 0 ? std::exp(z95 * error / mean.value) : 1;
  return {mean.value, {mean.value / factor, mean.value * factor}};
}

Lifetimes::Mean Lifetimes::mean() const {
  constexpr double fewest_deaths = 20;
  constexpr double most_change = 2.5;  // standard errors
  constexpr double negligible = 0.02;
  const double survivors = alive_before(cell_count);
  if (survivors == 0) return with_tail_from(cell_count);

  // Given their sum, the deaths of two windows with one hazard are binomial.
  const auto agree = [&](const Hazard& a, const Hazard& b) {
    const double share = a.exposure / (a.exposure + b.exposure);
    const double deaths = a.deaths + b.deaths;
    return std::abs(a.deaths - share * deaths) <= most_change * std::sqrt(share * (1 - share) * deaths);
  };
  // The last 61% of the run, held against the 22% before it, and its last 24% against the rest.
  constexpr int tail = cell_count - 3;
  const Hazard late = hazard(tail, cell_count);
  if (late.deaths >= fewest_deaths && agree(hazard(tail - 2, tail), late) &&
      agree(hazard(tail, cell_count - 1), hazard(cell_count - 1, cell_count)))
    return with_tail_from(tail);

  // A few stragglers may count for too little to matter.
  for (int cell = cell_count - 1; cell >= 0; --cell) {
    const Hazard last = hazard(cell, cell_count);
    if (last.deaths < fewest_deaths) continue;
    const Mean mean = with_tail_from(cell);
    return survivors / paths_ * last.exposure / last.deaths <= negligible * mean.value ? mean : Mean();
  }
  return {};
}

}  // namespace brink
