#include "host/estimate/effort.hpp"

#include <algorithm>
#include <bit>

namespace brink {

std::int64_t whole_blocks_of(double wanted) {
  if (wanted <= tuning::fewest_paths) return tuning::fewest_paths;
  const auto paths = static_cast<std::int64_t>(std::ceil(std::min(wanted, 0x1p40)));
  const auto power = static_cast<std::int64_t>(std::bit_ceil<std::uint64_t>(paths));
  return power >= 2 * tuning::blocks && paths <= power / 4 * 3 ? power / 4 * 3 : power;
}

double predicted_error(const Reading& reading, const Effort& then, const Effort& now) {
  const double spread =
      now.bulk_doublings == 0
          ? reading.spread
          : std::hypot(reading.coarse_spread / std::sqrt(1 << now.bulk_doublings), reading.correction_spread);
  return spread / std::sqrt(std::ldexp(now.paths, now.stretch - then.stretch));
}

Effort harder(Effort effort, const Reading& reading, double allowed, int least_stretch) {
  const Effort before = effort;
  if (reading.has_failed()) {
    effort.refinement += tuning::refinement_after_failure;
    return effort;
  }
  const double most_bias = tuning::share_for_a_bias * allowed;
  if (reading.step.certain > most_bias) effort.refinement += reading.step.certain > 4 * most_bias ? 2 : 1;
  if (reading.burn_in.certain > most_bias) ++effort.stretch;
  effort.stretch = std::max(effort.stretch, least_stretch);
  const double most_growth =
      effort == before ? tuning::most_growth_of_paths : tuning::most_growth_with_other_changes;

  // Paths cut the sampling error, and with it the noise in the measured biases.
  const double bias_noise =
      reading.step.bound - reading.step.certain + reading.burn_in.bound - reading.burn_in.certain;
  const double room =
      allowed - std::min(reading.step.certain, most_bias) - std::min(reading.burn_in.certain, most_bias);
  Effort best = effort;
  double least_cost = INFINITY;
  for (effort.bulk_doublings = 0;
       effort.bulk_doublings <= (reading.coarse_spread > 0 ? tuning::most_bulk_doublings : 0);
       ++effort.bulk_doublings) {
    const double noise = student_95(tuning::blocks - 1) * predicted_error(reading, before, effort) +
                         reading.resolution + bias_noise;
    const double wanted =
        static_cast<double>(before.paths) * std::max(std::ldexp(1, before.stretch - effort.stretch),
                                                     std::pow(noise / (tuning::aim_within_room * room), 2));
    const double cost =
        wanted *
        (effort.bulk_doublings > 0 ? 1 + std::ldexp(tuning::cost_of_a_bulk_path, effort.bulk_doublings) : 1);
    if (!(cost < least_cost)) continue;
    least_cost = cost;
    best = effort;
    best.paths = whole_blocks_of(std::min(wanted, static_cast<double>(before.paths) * most_growth));
    best.paths = std::max(best.paths, std::min(before.paths, tuning::blocks));
  }
  return best;
}

}  // namespace brink
