#include "host/scales/scales.hpp"

#include <algorithm>
#include <cmath>

namespace brink {
namespace {

// Gaps close about exponentially, so they are interpolated in logarithms.
double gap_at(const std::vector<Scales::Moment>& course, double time) {
  const auto after = std::upper_bound(course.begin(), course.end(), time,
                                      [](double t, const Scales::Moment& moment) { return t < moment.time; });
  if (after == course.end() || after == course.begin()) return 0;
  const Scales::Moment& before = after[-1];
  const double share = (time - before.time) / (after->time - before.time);
  return std::pow(before.gap, 1 - share) * std::pow(after->gap, share);
}

}  // namespace

double Scales::slowest() const {
  double time = std::max(1 / rate, season);
  for (const Mode& mode : modes) time = mode.effect > 0 ? std::max(time, mode.time) : time;
  return time;
}

double Scales::residual(double burn_in, double end) const {
  if (is_restless) return INFINITY;
  // Hurried species stand all but still after the warm-up, and the others have a quarter of the burn-in to
  // follow.
  if (is_hurried) end = burn_in /= 4;
  constexpr int cells = 16;
  double total = 0;
  for (int k = 0; k < cells; ++k) {
    const double time = std::lerp(burn_in, end, static_cast<double>(k) / cells);
    total += gap_at(course, time);
    for (const Mode& mode : modes) total += mode.effect * std::exp(-time / mode.time);
  }
  return total / cells;
}

std::string Scales::first_that(Fate fate) const {
  const auto found =
      std::find_if(species.begin(), species.end(), [&](const auto& one) { return one.fate == fate; });
  return found == species.end() ? "" : found->name;
}

}  // namespace brink
