#include "host/estimate/allocation.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "host/support/limits.hpp"

namespace brink {
namespace {

constexpr double aim = 0.97;  // of the wanted error, so that ordinary luck needs no further round

// Whole packs, and few enough sizes that points share their noise.
std::int64_t round_number_of_paths(double paths, bool upwards) {
  constexpr std::int64_t pack = 64;
  const auto wanted =
      static_cast<std::int64_t>(std::clamp<double>(paths, fewest_accurate_paths, limits::paths / 2.0));
  const auto unit = std::max(pack, static_cast<std::int64_t>(std::bit_floor<std::uint64_t>(wanted)) / 8);
  return (wanted + (upwards ? unit - 1 : 0)) / unit * unit;
}

// The difference between runs on the same noise spreads at most as the square root of the step.
ErrorParts foreseen(ErrorParts parts, int finer_levels, double more_check_paths) {
  const double halvings = finer_levels * halvings_in_a_level;
  const double real = std::max(0.0, parts.bias - parts.bias_noise) * std::pow(parts.fall, -halvings);
  parts.bias_noise *= std::exp2(-halvings / 2) / std::sqrt(more_check_paths);
  parts.bias = real + parts.bias_noise;
  return parts;
}

struct Prospect {
  Allocation allocation;
  double shortfall;  // the worst error over the one that is wanted, or 1
  double cost;
};

Prospect prospect_of(const std::vector<ErrorParts>& columns, Allocation allocation, double affordable) {
  const double path_cost = std::exp2(allocation.finer_levels * halvings_in_a_level);
  const double check = cost_of_a_check_path * static_cast<double>(allocation.check_paths);
  double needed = 0;
  for (const ErrorParts& column : columns) {
    // Where the bias alone is too large, paths are worth having only until it dominates.
    const double enough = std::pow(2 * z95 * column.spread / column.error_with(INFINITY), 2);
    needed = std::fmax(needed, std::isinf(column.paths_needed()) ? enough : column.paths_needed());
    if (column.least_paths < affordable / path_cost - check) needed = std::max(needed, column.least_paths);
  }
  allocation.paths = std::min(round_number_of_paths(needed, true),
                              round_number_of_paths(affordable / path_cost - check, false));
  double shortfall = 1;
  for (const ErrorParts& column : columns)
    shortfall = std::fmax(shortfall, column.error_with(static_cast<double>(allocation.paths)) /
                                         std::max(column.wanted, 2 * column.rounding));
  return {allocation, shortfall, path_cost * (check + static_cast<double>(allocation.paths))};
}

}  // namespace

double ErrorParts::error_with(double paths) const {
  return bias + rounding + z95 * std::hypot(spread / std::sqrt(paths), bias_noise);
}

double ErrorParts::paths_needed() const {
  const double room = (aim * std::max(wanted, 2 * rounding) - bias - rounding) / z95;
  return room > bias_noise ? spread * spread / (room * room - bias_noise * bias_noise) : INFINITY;
}

Allocation allocate(const std::vector<ErrorParts>& columns, std::int64_t check_paths, double affordable,
                    int most_finer_levels, bool may_check) {
  constexpr double worth_a_change = 0.85;  // what is foreseen is less sure than what is measured
  constexpr int most_levels_at_once = 8;
  constexpr int most_growth_of_checks = 64;
  const Prospect present = prospect_of(columns, {}, affordable);
  Prospect best = present;
  for (int levels = 0; may_check && levels <= std::min(most_finer_levels, most_levels_at_once); ++levels) {
    for (int growth = levels == 0 ? 2 : 1;
         growth <= most_growth_of_checks && growth * check_paths <= limits::paths / 2; growth *= 2) {
      std::vector<ErrorParts> then = columns;
      for (ErrorParts& column : then) column = foreseen(column, levels, growth);
      const Prospect other = prospect_of(then, {levels, growth * check_paths}, affordable);
      const bool is_worth_it = present.shortfall > 1
                                   ? other.shortfall < std::max(1.001, worth_a_change * present.shortfall)
                                   : other.cost < worth_a_change * present.cost;
      if (other.cost <= affordable && is_worth_it &&
          std::pair(other.shortfall, other.cost) < std::pair(best.shortfall, best.cost))
        best = other;
    }
  }
  return best.allocation;
}

}  // namespace brink
