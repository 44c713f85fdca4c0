#include "host/search/zero_fit.hpp"

#include <algorithm>
#include <array>

namespace brink {
namespace {

using Heights = std::array<double, fit_cells + 1>;

// How far the criterion lies off the straight line at this place, in the runs at the coarse step.
Estimate bow_at(double place, const Reading& here, const Reading& left, const Reading& right) {
  std::vector<double> bows = here.coarse_blocks;
  for (std::size_t i = 0; i < bows.size(); ++i)
    bows[i] -= std::lerp(left.coarse_blocks[i], right.coarse_blocks[i], place);
  return mean_of(bows);
}

enum class Bows { as_measured, less_their_noise };

// The criterion at the cells' edges, scaled to fall by 1.
Heights heights_of(const Reading& left, const Reading& right, std::span<const Reading> between, Bows bows) {
  const double fall = left.value() - right.value();
  Heights heights{};
  for (int k = 0; k <= fit_cells; ++k) {
    const double place = static_cast<double>(k) / fit_cells;
    heights[k] = left.value() / fall - place;
    if (k == 0 || k == fit_cells) continue;
    const Estimate bow = bow_at(place, between[k - 1], left, right);
    const double certain = std::copysign(std::max(0.0, certain_size(bow) - left.resolution), bow.value);
    heights[k] += (bows == Bows::as_measured ? bow.value : certain) / fall;
  }
  return heights;
}

int cell_with_zero(const Heights& heights) {
  int cell = 0;
  while (cell + 1 < fit_cells && heights[cell + 1] > 0) ++cell;
  return cell;
}

// The steepest cell's fall over the flattest one's.
double ratio_of_slopes(const Heights& heights) {
  Heights falls{};
  std::transform(heights.begin(), heights.end() - 1, heights.begin() + 1, falls.begin(), std::minus());
  const auto [least, most] = std::minmax_element(falls.begin(), falls.end() - 1);
  return *least > 0 ? *most / *least : INFINITY;
}

}  // namespace

ZeroFit fit_zero(const Reading& left, const Reading& right, std::span<const Reading> between) {
  const double fall = left.value() - right.value();
  const double place = left.value() / fall;
  const double weight = std::clamp(place, -0.5, 1.5);
  const double beyond = std::max({0.0, -weight, weight - 1});

  const Heights heights = heights_of(left, right, between, Bows::less_their_noise);
  const double ratio = ratio_of_slopes(heights);
  if (ratio >= 2) {
    const int cell = cell_with_zero(heights_of(left, right, between, Bows::as_measured));
    const double zero = beyond > 0 ? place : (cell + 0.5) / fit_cells;
    return {zero, std::max(std::abs(zero), std::abs(1 - zero)), weight, 1, beyond == 0};
  }

  // A parabola through the ends and the middle. All of its bow counts as error, and so does extrapolating.
  const double bow = bow_at(0.5, between[fit_cells / 2 - 1], left, right).value / fall;
  const double shape = 4 * weight * (1 - weight);
  const double zero = place + shape * bow;
  double error = std::abs(bow) * std::max(1.0, -shape) + beyond;

  // From the nearest edge, the slope may differ from its cell's by as much as the cells differ among
  // themselves.
  const int cell = cell_with_zero(heights);
  const int edge = heights[cell] < -heights[cell + 1] ? cell : cell + 1;
  const double cells_to_go = heights[edge] / (heights[cell] - heights[cell + 1]);
  for (const double factor : {ratio, 1 / ratio}) {
    error = std::max(error, std::abs((edge + cells_to_go * factor) / fit_cells - zero));
  }
  return {zero, error, weight, ratio - 1, place == weight};
}

}  // namespace brink
