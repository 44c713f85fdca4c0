#include "host/scales/step_choice.hpp"

#include <algorithm>
#include <cmath>

#include "host/input/study.hpp"

namespace brink {
namespace {

double power_of_ten_below(double value) { return tidied(std::pow(10, std::floor(std::log10(value) + 1e-9))); }

}  // namespace

double round_step_below(double value) {
  const double power = power_of_ten_below(value);
  const double digit = value / power * (1 + 1e-9);
  return tidied(power * (digit >= 5 ? 5 : (digit >= 2 ? 2 : 1)));
}

RatesOfRun rates_until(const Scales& scales, double end) {
  constexpr double opening_share = 0.1;
  RatesOfRun rates;
  for (std::size_t k = 0; k < scales.course.size() && scales.course[k].time < end; ++k) {
    rates.peak = std::max(rates.peak, scales.course[k].rate);
    if (k + 1 == scales.course.size() || scales.course[k + 1].time > opening_share * end)
      rates.usual = std::max(rates.usual, scales.course[k].rate);
  }
  // Noise brings the long run's states about sooner than the skeleton does.
  // Under a trend they may come only long after the end.
  constexpr double most_gain_from_noise = 2;
  const bool is_far_off = scales.has_trend && rates.peak > 0;
  rates.usual = std::max(rates.usual,
                         is_far_off ? std::min(scales.rate, most_gain_from_noise * rates.peak) : scales.rate);
  rates.peak = std::max(rates.peak, rates.usual);
  return rates;
}

double step_for(const RatesOfRun& rates, double end) {
  constexpr double fewest_steps = 100;
  constexpr double many_steps = 1e5;
  constexpr double most_steps = 2e6;
  const double fine = power_of_ten_below(std::min(fine_step_share / rates.usual, end / fewest_steps));
  const double quick = round_step_below(std::min(coarse_step_share / rates.usual, end / many_steps));
  const double step = std::min(std::max(fine, quick), round_step_below(stable_step_share / rates.peak));
  return std::fmax(step, round_step_below(end / most_steps));
}

}  // namespace brink
