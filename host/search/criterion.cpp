#include "host/search/criterion.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace brink {

double Criterion::resolution(double size, double /*paths*/) const {
  return experiment().recipe().single_precision ? 1e-6 * (0.5 + size) : 1e-13 * (0.5 + size);
}

Criterion::Reader InvasionCriterion::reader(const Point& point, std::span<const Tally> totals,
                                            double window) const {
  const InvasionRate::Reading reading = rate_.read(point, totals, window);
  // Fitting k slopes to n paths shrinks the residuals, and leaves the slopes uncertain (Lavenberg and Welch
  // 1981).
  const double n = std::max(reading.sound_paths, 3.0);
  const double k = reading.controls_used;
  return {[reading](auto blocks) { return reading.controlled(blocks[0]); },
          std::sqrt((n - 1) / (n - k - 1) * (n - 2) / (n - k - 2)), reading.log_variance,
          reading.dying_resident};
}

// The first column counts the sound paths, and the second those that touched.
RiskCriterion::RiskCriterion(const Problem& problem, const std::vector<int>& members, double level)
    : experiment_(problem, problem.equations,
                  {.averages = {{problem.equations.graph->number(1)}}, .watches = {members}, .coupled = true}),
      level_(level) {}

Criterion::Reader RiskCriterion::reader(const Point& /*point*/, std::span<const Tally> /*totals*/,
                                        double /*window*/) const {
  return {[this](auto blocks) { return level_ - blocks[0][1].count / blocks[0][0].count; }};
}

// Enough for the rarer outcome to turn up a dozen times at the boundary.
std::int64_t RiskCriterion::least_paths() const {
  return std::bit_ceil(static_cast<std::uint32_t>(std::min(1e9, 12 / std::min(level_, 1 - level_))));
}

AverageCriterion::AverageCriterion(const Problem& problem, Expr value)
    : experiment_(problem, problem.equations,
                  {.averages = {{value}}, .essential_averages = 1, .is_long_run = true, .coupled = true}),
      needs_taper_(value->uses(Op::time) || problem.equations.can_cycle_in_phase()) {}

Criterion::Reader AverageCriterion::reader(const Point& /*point*/, std::span<const Tally> /*totals*/,
                                           double /*window*/) const {
  return {[](auto blocks) { return mean_of(blocks[0][0]).value; }};
}

std::vector<Point> SlopeCriterion::points_for(const Point& point) const {
  std::vector<Point> points = {point, point};
  points[0].back() = std::max(range_.from, point.back() - blur());
  points[1].back() = std::min(range_.to, point.back() + blur());
  return points;
}

Criterion::Reader SlopeCriterion::reader(const Point& point, std::span<const Tally> /*totals*/,
                                         double /*window*/) const {
  const std::vector<Point> points = points_for(point);
  return {[width = points[1].back() - points[0].back()](auto blocks) {
    return (mean_of(blocks[1][0]).value - mean_of(blocks[0][0]).value) / width;
  }};
}

double SlopeCriterion::resolution(double /*size*/, double /*paths*/) const {
  return (experiment().recipe().single_precision ? 2e-7 : 1e-14) * size_ / blur();
}

}  // namespace brink
