#include "host/search/locator.hpp"

#include <algorithm>
#include <utility>

#include "host/search/zero_fit.hpp"

namespace brink {
namespace {

double zero_between(const Interval& values, const Interval& quantity) {
  return std::lerp(values.low, values.high, quantity.low / (quantity.low - quantity.high));
}

// A weighted sum of two readings, block by block, with the worse of their biases.
Reading blend(const Reading& a, const Reading& b, double weight_of_a, double weight_of_b) {
  Reading result = a;
  for (std::size_t i = 0; i < a.blocks.size(); ++i)
    result.blocks[i] = weight_of_a * a.blocks[i] + weight_of_b * b.blocks[i];
  result.error_factor = std::max(a.error_factor, b.error_factor);

  result.step = a.step.bound > b.step.bound ? a.step : b.step;
  result.burn_in = a.burn_in.bound > b.burn_in.bound ? a.burn_in : b.burn_in;
  return result;
}

}  // namespace

Locator::Locator(Line& line, const Scan::Bracket& bracket, Interval limits)
    : line_(line),

      limits_(limits),
      bracket_{bracket.low->value, bracket.high->value},
      at_bracket_{bracket.low->reading.value(), bracket.high->reading.value()},
      scan_slope_(std::abs((at_bracket_.high - at_bracket_.low) / (bracket_.high - bracket_.low))),
      centre_(zero_between(bracket_, at_bracket_)),
      reach_((bracket_.high - bracket_.low) / 2) {
  const Effort& low = bracket.low->effort;
  const Effort& high = bracket.high->effort;
  // One end may be far slower than the zero is, as beside a resident's own extinction.
  const Effort own = line.first_effort(centre_);
  effort_ = {std::max(low.paths, high.paths), std::max({low.refinement, high.refinement, own.refinement}),
             std::max(std::min(low.stretch, high.stretch), own.stretch)};
  best_ = {.value = centre_,
           .low = bracket_.low,
           .high = bracket_.high,
           .sign_below = bracket.low->reading.sign(),
           .effort = effort_};
}

Interval Locator::stencil() const {
  const double reach = std::min(reach_, (limits_.high - limits_.low) / 2);
  const double centre = std::max(limits_.low + reach, std::min(centre_, limits_.high - reach));
  return {std::max(limits_.low, centre - reach), std::min(limits_.high, centre + reach)};
}

std::vector<Probe> Locator::probes_at_present_effort() const {
  std::vector<Probe> probes;
  if (approach_steps_left_ > 0) {
    for (const double value : approach_values())
      probes.push_back(line_.probe(value, Probe::Depth::quick, effort_, tuning::scan_replicates));
    return probes;
  }
  const auto [left, right] = stencil();
  const auto probe = [&](double value, Probe::Depth depth) {
    return line_.probe(value, depth, effort_, 1 + rounds_);
  };
  probes = {probe(left, Probe::Depth::full), probe(right, Probe::Depth::full)};
  for (int k = 1; k < fit_cells; ++k)
    probes.push_back(probe(std::lerp(left, right, 1.0 * k / fit_cells), Probe::Depth::coarse));
  return probes;
}

std::vector<double> Locator::approach_values() const {
  if (threads() == 0) return {centre_};
  std::vector<double> values;
  for (int k = 1; k < tuning::wide_approach_cells; ++k)
    values.push_back(std::lerp(bracket_.low, bracket_.high, 1.0 * k / tuning::wide_approach_cells));
  return values;
}

std::vector<Probe> Locator::next_probes() {
  if (threads() > 0 && !is_finished_)
    effort_.paths = std::max(effort_.paths, line_.paths_to_fill(threads(), probes_at_present_effort()));
  while (!is_finished_ && rounds_ < tuning::most_rounds) {
    std::vector<Probe> probes = probes_at_present_effort();
    if (line_.pay_for(probes, tuning::budget_for_locating)) return probes;
    // What is left of the budget may still buy a better interval than the last.
    effort_.paths = whole_blocks_of(static_cast<double>(effort_.paths) / 2);
    const bool is_no_better = rounds_ > 0 && effort_.all_paths() <= last_effort_.all_paths() &&
                              effort_.stretch == last_effort_.stretch &&
                              effort_.refinement == last_effort_.refinement;
    is_finished_ = effort_.paths <= tuning::fewest_paths || is_no_better;
  }
  return {};
}

void Locator::receive(std::span<const Reading> readings) {
  for (const Reading& reading : readings) line_.note(reading);
  if (approach_steps_left_ > 0) {
    threads() > 0 ? approach_at_once(readings) : approach(readings[0]);
  } else {
    ++rounds_;
    conclude_round(readings);
  }
}

// Regula falsi, with the Illinois rule against an end that never moves.
void Locator::approach(const Reading& reading) {
  const double tolerance = line_.range.tolerance;
  --approach_steps_left_;
  if (reading.has_failed()) {
    approach_steps_left_ = 0;
  } else {
    const int side = reading.value() * best_.sign_below > 0 ? -1 : 1;
    (side < 0 ? bracket_.low : bracket_.high) = centre_;
    (side < 0 ? at_bracket_.low : at_bracket_.high) = reading.value();
    if (std::exchange(last_side_, side) == side) (side < 0 ? at_bracket_.high : at_bracket_.low) /= 2;
    const double next = zero_between(bracket_, at_bracket_);
    const double doubt = reading.sampling() / scan_slope_;
    reach_ = std::max({2 * tolerance, doubt, std::abs(next - centre_)});
    if (std::abs(next - centre_) < std::max(tolerance, doubt)) approach_steps_left_ = 0;
    centre_ = next;
  }
  if (approach_steps_left_ == 0) end_approach(reading);
}

void Locator::approach_at_once(std::span<const Reading> readings) {
  const std::vector<double> values = approach_values();
  std::size_t last = 0;
  for (std::size_t k = 0; k < values.size() && !readings[k].has_failed(); ++k) {
    const bool is_below = readings[k].value() * best_.sign_below > 0;
    (is_below ? bracket_.low : bracket_.high) = values[k];
    (is_below ? at_bracket_.low : at_bracket_.high) = readings[k].value();
    last = k;
    if (!is_below) break;
  }
  centre_ = zero_between(bracket_, at_bracket_);
  reach_ = std::max({2 * line_.range.tolerance, std::fmax(0, readings[last].sampling() / scan_slope_),
                     (bracket_.high - bracket_.low) / 4});
  approach_steps_left_ = 0;
  end_approach(readings[last]);
}

void Locator::end_approach(const Reading& reading) {
  effort_.paths = line_.first_paths(effort_);
  // The approach's spread can vouch for the first round's.
  last_reading_ = reading;
  last_effort_ = effort_;
}

void Locator::conclude_round(std::span<const Reading> readings) {
  const auto [a, b] = stencil();
  const Reading& left = readings[0];
  const Reading& right = readings[1];
  if (std::any_of(readings.begin(), readings.end(), [](const Reading& one) { return one.has_failed(); })) {
    ++effort_.refinement;
    best_.limit = Cause::failures;
    is_finished_ = ++failures_ > tuning::most_refinement_for_failures;
    return;
  }
  // Only a slope that is clearly of the scan's sign can turn an error in the quantity into one in the
  // parameter.
  const Reading slope = blend(left, right, -1 / (b - a), 1 / (b - a));
  const double least_slope = -best_.sign_below * slope.value() - (slope.sampling() - slope.resolution);
  if (!(least_slope > std::abs(slope.value()) / 2)) {
    // More paths help neither on a plateau, nor where the slope is clearly of the other sign.
    const bool can_leave_plateau = slope.value() == 0 && (a > limits_.low || b < limits_.high);
    if (!can_leave_plateau && slope.sign() == 0)
      effort_.paths = whole_blocks_of(2 * static_cast<double>(effort_.paths));
    reach_ *= 2;
    best_.limit = rounds_ > tuning::most_approach_steps ? Cause::flat : Cause::budget;
    return;
  }
  if ((a == limits_.low && left.sign() == -best_.sign_below) ||
      (b == limits_.high && right.sign() == best_.sign_below)) {
    const bool is_below = a == limits_.low && left.sign() == -best_.sign_below;
    best_ = {.value = is_below ? a : b,
             .sign_below = (is_below ? left : right).sign(),
             .effort = effort_,
             .is_absent = true};
    is_finished_ = true;
    return;
  }

  const ZeroFit fit = fit_zero(left, right, readings.subspan(2));
  // A narrower look would see only the straight ramp that a slope's offset makes of a corner.
  if (b - a > 3 * line_.slope_offset()) corner_allowance_ = fit.unevenness * line_.slope_offset();
  const double zero = std::lerp(a, b, fit.zero);
  const Reading at_zero = blend(left, right, 1 - fit.weight, fit.weight);
  const double earlier_error = predicted_error(last_reading_, last_effort_, effort_);
  last_reading_ = at_zero;
  last_effort_ = effort_;
  const double sampling = at_zero.sampling() * std::max(1.0, std::fmin(earlier_error / at_zero.standard_error(),
                                                                       tuning::most_raise_of_error));
  Crossing found{.sign_below = best_.sign_below,
                 .sampling = sampling / least_slope,
                 .step = at_zero.step.bound / least_slope,
                 .burn_in = at_zero.burn_in.bound / least_slope,
                 .interpolation = fit.error * (b - a) * std::abs(slope.value()) / least_slope,
                 .effort = effort_,
                 .slope = least_slope};
  const double half_width = found.sampling + found.step + found.burn_in + found.interpolation;
  // Where the quantity is far from straight, its slope says nothing of how far a doubtful sign reaches.
  const Interval reach = fit.is_bisection() ? Interval{std::min(a, best_.low), std::max(b, best_.high)}
                                            : Interval{zero - half_width, zero + half_width};
  found.low = std::max(reach.low, left.sign() == best_.sign_below ? a : limits_.low);
  found.high = std::min(reach.high, right.sign() == -best_.sign_below ? b : limits_.high);
  if (fit.is_near && found.low <= found.high) consider(found, zero);
  best_.limit = at_zero.limit() == Cause::flat ? Cause::rounding : at_zero.limit();
  is_finished_ = is_finished_ || best_.limit == Cause::restless;
  if (fit.is_bisection()) {
    plan_bisection(at_zero, zero, least_slope);
  } else {
    plan_next_round(at_zero, zero, half_width, least_slope, found.interpolation);
  }
}

void Locator::consider(Crossing found, double zero) {
  found.value = std::clamp(zero, found.low, found.high);
  found.low = std::max(line_.range.from, found.low - corner_allowance_);
  found.high = std::min(line_.range.to, found.high + corner_allowance_);
  found.interpolation += corner_allowance_;
  is_finished_ = found.high - found.low <= 2 * line_.range.tolerance;
  if (is_finished_ || found.high - found.low <= best_.high - best_.low || std::isnan(best_.sampling))
    best_ = found;
}

// The next two values take in the cell that holds the zero, until their signs settle the matter alone.
void Locator::plan_bisection(const Reading& at_zero, double zero, double slope) {
  const double tolerance = line_.range.tolerance - corner_allowance_;
  const auto [a, b] = stencil();
  const Effort before = effort_;
  effort_ =
      line_.harder(std::clamp(zero, a, b), effort_, at_zero, tuning::aim_within_tolerance * slope * tolerance);
  const bool a_sign_was_in_doubt = b - a <= 2 * tolerance;
  if (a_sign_was_in_doubt && effort_ == before)
    effort_.paths = whole_blocks_of(2 * static_cast<double>(effort_.paths));
  centre_ = zero;
  reach_ = std::max(0.99 * tolerance, (b - a) / fit_cells);
}

void Locator::plan_next_round(const Reading& at_zero, double zero, double half_width, double slope,
                              double curvature) {
  const double tolerance = line_.range.tolerance - corner_allowance_;
  const auto [a, b] = stencil();
  const Effort before = effort_;
  effort_ =
      line_.harder(std::clamp(zero, a, b), effort_, at_zero, tuning::aim_within_tolerance * slope * tolerance);
  const double move =
      std::clamp(zero - (a + b) / 2, -tuning::longest_move * (b - a), tuning::longest_move * (b - a));
  centre_ = std::clamp((a + b) / 2 + move, limits_.low, limits_.high);
  // Close enough for a straight line, and wide enough to hold the zero. At a kink or a jump it keeps narrowing,
  // until the signs at the two values settle the matter alone.
  reach_ = std::max({2 * tolerance, 0.75 * (half_width - curvature), std::abs(move) / 4, curvature});
  if (curvature > tolerance / 4 && effort_ == before)
    reach_ = std::max(0.99 * tolerance, std::min(reach_, (b - a) / 3));
}

}  // namespace brink
