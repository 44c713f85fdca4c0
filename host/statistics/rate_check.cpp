#include "host/statistics/rate_check.hpp"

#include <fmt/core.h>

#include <cmath>

namespace brink {

RateCheck::RateCheck(const Problem& problem, FreeRun& run) : problem_(problem), run_(run), seasons_(problem) {
  const std::vector<int> invaders = invaders_of(problem);
  std::vector<Expr> initial;
  initial.reserve(invaders.size());
  for (const int i : invaders) initial.push_back(problem.equations.species[i].initial);
  start_ = Evaluator({problem.equations.graph->sum(initial), problem.equations.threshold_of(invaders)});
  Ranges ranges = problem.ranges(problem.equations);
  growth_ = run.add_average(log_growth(problem.equations, invaders, ranges));
  watch_ = run.add_watch(invaders);
}

// In logarithms, with room for the invaders to grow before they decline.
double RateCheck::depth_to_threshold(const Point& point) const {
  constexpr double early_growth = 5;
  const std::vector<double> levels = start_({.parameters = problem_.parameters.at(point).slots[0]});
  return std::fmax(std::log(levels[0] / levels[1]), 0) + early_growth;
}

// Solves |rate| T = depth + 3 sigma sqrt(T).
double RateCheck::horizon_for(const Point& point, const Rate& rate) const {
  const double speed = std::abs(rate.estimate.value);
  const double spread = 3 * std::sqrt(rate.log_variance);
  return std::pow((spread + std::sqrt(spread * spread + 4 * speed * depth_to_threshold(point))) / (2 * speed),
                  2);
}

std::optional<std::string> RateCheck::disagreement(const Point& point, const Rate& rate,
                                                   std::span<const kernel::Tally> tallies,
                                                   const kernel::Plan& plan) const {
  const double sound = FreeRun::sound_paths(tallies);
  const double surely = certain_size(rate.estimate);
  if (!(surely > 0) || sound == 0) return std::nullopt;

  const std::string opening = "a free run disagrees" + problem_.parameters.grid().at(point);
  const double survivors = sound - tallies[run_.watch(watch_)].count;
  // Within a year the seasons can outweigh the rate, so only whole years count.
  const double period = seasons_.period_at(point);
  const double end = period > 0 ? std::floor(plan.end() / period) * period : plan.end();
  if (end == 0) return std::nullopt;

  if (rate.estimate.value < 0) {
    // A logarithm that drifts down at this rate is still above the threshold at the end with at most this
    // chance.
    const double shortfall = surely * end - depth_to_threshold(point);
    const double allowed = std::erfc(shortfall / std::sqrt(2 * rate.log_variance * end + 1e-300)) / 2 + 0.02;
    if (!(wilson_interval(survivors, sound, clearly).low > allowed) && !(survivors == sound && allowed < 0.03))
      return std::nullopt;
    return fmt::format(
        "{}: the invasion rate is {:.3g}, yet the invaders survive to t = {:.4g} on {:.0f}% of free paths. The "
        "system may be bistable: a negative rate says only that they cannot recover once rare, and a boundary "
        "with 'risk' asks whether they get that far",
        opening, rate.estimate.value, plan.end(), 100 * survivors / sound);
  }
  // A persistent logarithm has a tail of scale variance / (2 rate), into which it may still be sinking.
  const Estimate growth = mean_of(tallies[growth_]);
  const double sinking = 3 + 2 * rate.log_variance / surely;
  if (!((growth.value + clearly * std::fmax(growth.error, 0)) * plan.window < -sinking)) return std::nullopt;
  if (period == 0) {
    return fmt::format(
        "{}: the invasion rate is +{:.3g}, yet in a free run the invaders decline at rate {:.2g}. They may "
        "take a resident down with them: try listing that one in 'invaders' too",
        opening, rate.estimate.value, -growth.value);
  }
  if (survivors > sound / 2) return std::nullopt;
  return fmt::format(
      "{}: the invasion rate is +{:.3g}, yet the invaders touch the threshold on {:.0f}% of free paths. Bad "
      "seasons can do that, which a boundary with 'risk' measures; or they may take a resident down with them",
      opening, rate.estimate.value, 100 * (1 - survivors / sound));
}

}  // namespace brink
