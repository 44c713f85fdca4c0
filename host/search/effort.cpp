#include <algorithm>
#include <bit>

#include "host/search/probe.hpp"

namespace brink {

std::int64_t whole_blocks_of(double wanted) {
  if (wanted <= 16) return 16;
  const auto paths = static_cast<std::int64_t>(std::ceil(std::min(wanted, 0x1p40)));
  const auto power = static_cast<std::int64_t>(std::bit_ceil<std::uint64_t>(paths));
  return power >= 64 && paths <= power / 4 * 3 ? power / 4 * 3 : power;
}

double predicted_error(const Reading& reading, const Effort& then, const Effort& now) {
  const double spread =
      now.boost == 0 ? reading.spread
                     : std::hypot(reading.coarse_spread / std::sqrt(1 << now.boost), reading.correction_spread);
  return spread / std::sqrt(std::ldexp(now.paths, now.stretch - then.stretch));
}

Effort harder(Effort effort, const Reading& reading, double allowed) {
  const Effort before = effort;
  if (reading.has_failed()) {
    effort.refinement += 2;
    return effort;
  }
  constexpr double share_for_a_bias = 0.3;
  const double most_bias = share_for_a_bias * allowed;
  if (reading.step.certain > most_bias) effort.refinement += reading.step.certain > 4 * most_bias ? 2 : 1;
  if (reading.burn_in.certain > most_bias) ++effort.stretch;
  const double most_growth = effort == before ? 16 : 4;

  // Paths cut the sampling error, and with it the noise in the measured biases.
  const double bias_noise =
      reading.step.bound - reading.step.certain + reading.burn_in.bound - reading.burn_in.certain;
  const double room =
      allowed - std::min(reading.step.certain, most_bias) - std::min(reading.burn_in.certain, most_bias);
  constexpr double cost_of_a_bulk_path = 0.1;
  constexpr int most_boost = 8;
  Effort best = effort;
  double least_cost = INFINITY;
  for (effort.boost = 0; effort.boost <= (reading.coarse_spread > 0 ? most_boost : 0); ++effort.boost) {
    const double noise =
        student_95(31) * predicted_error(reading, before, effort) + reading.resolution + bias_noise;
    const double wanted = static_cast<double>(before.paths) * std::max(1.0, std::pow(noise / (0.9 * room), 2));
    const double cost = wanted * (effort.boost > 0 ? 1 + std::ldexp(cost_of_a_bulk_path, effort.boost) : 1);
    if (!(cost < least_cost)) continue;
    least_cost = cost;
    best = effort;
    best.paths = whole_blocks_of(std::min(wanted, static_cast<double>(before.paths) * most_growth));
  }
  return best;
}

}  // namespace brink
