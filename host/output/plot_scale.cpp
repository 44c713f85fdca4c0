#include "host/output/plot_scale.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace brink {
namespace {

// gnuplot's own arithmetic on a range overflows beyond these.
constexpr double largest_plotted = 1e305;
constexpr double smallest_plotted = 1e-305;

// Axis coordinates are those in which the axis is even: the values, or their logarithms.
double to_axis(double value, bool logarithmic) {
  if (logarithmic) return std::log10(std::clamp(value, smallest_plotted, largest_plotted));
  return std::clamp(value, -largest_plotted, largest_plotted);
}

double from_axis(double position, bool logarithmic) {
  if (logarithmic) return std::clamp(std::pow(10.0, position), smallest_plotted / 10, largest_plotted * 10);
  return std::clamp(position, -largest_plotted * 10, largest_plotted * 10);
}

bool too_narrow(double low, double high, bool logarithmic) {
  const double magnitude = logarithmic ? 1 : std::max(std::abs(low), std::abs(high));
  return high - low < std::max(1e-9 * magnitude, smallest_plotted);
}

// Half the room given to a lone value, in axis coordinates.
double room_around(double position, bool logarithmic) {
  return logarithmic || std::abs(position) < 100 * smallest_plotted ? 0.5 : 0.1 * std::abs(position);
}

// The least and greatest of the values that an axis admits.
struct ValueExtent {
  bool logarithmic = false;
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  bool empty() const { return low > high; }
  void include(const std::vector<double>& values) {
    for (const double value : values) {
      if (!PlotScale{.logarithmic = logarithmic}.admits(value)) continue;
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
};

// `padding` is the share of the extent added at each end.
PlotScale scale_around(const ValueExtent& extent, double padding) {
  const bool log = extent.logarithmic;
  if (extent.empty()) return {};
  const double low = to_axis(extent.low, log);
  const double high = to_axis(extent.high, log);
  const double room = too_narrow(low, high, log) ? room_around(low, log) : padding * (high - low);
  return {from_axis(low - room, log), from_axis(high + room, log), log};
}

// A limit that contradicts the data's other end takes that end along.
PlotScale with_limits(PlotScale scale, const PlotAxis& axis) {
  const bool log = scale.logarithmic;
  const bool has_from = axis.from && scale.admits(*axis.from);
  const bool has_to = axis.to && scale.admits(*axis.to);
  if (!has_from && !has_to) return scale;
  double low = to_axis(has_from ? *axis.from : scale.from, log);
  double high = to_axis(has_to ? *axis.to : scale.to, log);
  if (has_from && has_to && low > high) std::swap(low, high);
  if (too_narrow(low, high, log)) {
    const double anchor = has_from ? low : high;
    low = anchor - (has_to ? room_around(anchor, log) : 0);
    high = anchor + (has_from ? room_around(anchor, log) : 0);
  }
  return {from_axis(low, log), from_axis(high, log), log};
}

PlotScale scale_of_cells(const PlotAxis& axis, const std::vector<double>& centres) {
  ValueExtent extent{.logarithmic = axis.logarithmic && centres.front() > 0};
  extent.include(cell_edges(centres, extent.logarithmic));
  return with_limits(scale_around(extent, 0), axis);
}

PlotScale scale_of_series(const PlotAxis& axis, const std::vector<const std::vector<double>*>& series,
                          double padding) {
  ValueExtent extent{.logarithmic = axis.logarithmic};
  for (const auto* values : series) extent.include(*values);
  if (extent.empty() && axis.logarithmic) {
    return scale_of_series({.label = "", .from = axis.from, .to = axis.to}, series, padding);
  }
  return with_limits(scale_around(extent, padding), axis);
}

PlotTicks even_ticks(const PlotScale& scale) {
  const double least_step = (scale.to - scale.from) / scale.most_tick_gaps;
  const double unit = std::pow(10.0, std::floor(std::log10(least_step)));
  double step = 10 * unit;
  for (const double multiple : {5.0, 2.0, 1.0}) {
    if (multiple * unit >= least_step) step = multiple * unit;
  }
  const double magnitude = std::max(std::abs(scale.from), std::abs(scale.to));
  const int digits = std::max(6, static_cast<int>(std::log10(magnitude / step)) + 2);
  PlotTicks ticks{.positions = fmt::format("{:g}", step), .format = fmt::format("\"%.{}h\"", digits)};
  std::string list;
  const double first = std::ceil(scale.from / step - 1e-6);
  for (int i = 0; (first + i - 1e-6) * step <= scale.to; ++i) {
    const std::string label = fmt::format("{:.{}g}", (first + i) * step + 0.0, digits);
    // gnuplot prints 1e-06 as a product with a power of ten, which is a little wider.
    ticks.longest = std::max(ticks.longest, label.size() + (label.find('e') == std::string::npos ? 0 : 1));
    list += (list.empty() ? "" : ", ") + label;
  }
  // On a logarithmic axis gnuplot would take the step for a factor.
  if (scale.logarithmic) ticks.positions = "(" + list + ")";
  return ticks;
}

PlotTicks decade_ticks(const PlotScale& scale) {
  const double low = std::log10(scale.from);
  const double high = std::log10(scale.to);
  const int stride = static_cast<int>(std::ceil((high - low) / 8));
  const bool plain = low > -4 && high < 5;
  PlotTicks ticks{.positions = "", .format = "\"%h\""};
  for (int power = static_cast<int>(std::floor(low)); power <= high + 1e-9; ++power) {
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1) && power % stride == 0; ++digit) {
      const double position = power + std::log10(digit);
      if (position < low - 1e-9 || position > high + 1e-9) continue;
      std::string label;
      if (digit == 1 || (high - low < 2.5 && (digit == 2 || digit == 5))) {
        label = plain ? fmt::format("{:g}", digit * std::pow(10.0, power))
                      : fmt::format("{}10^{{{}}}", digit == 1 ? "" : fmt::format("{}×", digit), power);
      }
      const std::size_t markup = plain || label.empty() ? 0 : 3;
      ticks.longest = std::max(ticks.longest, label.size() - markup);
      ticks.positions += fmt::format("{}\"{}\" {}e{}{}", ticks.positions.empty() ? "(" : ", ", label, digit,
                                     power, label.empty() ? " 1" : "");
    }
  }
  ticks.positions += ")";
  return ticks;
}

}  // namespace

bool PlotScale::admits(double value) const { return std::isfinite(value) && (!logarithmic || value > 0); }

double PlotScale::within_reach(double value) const {
  const double low = to_axis(from, logarithmic);
  const double high = to_axis(to, logarithmic);
  const double reach = 100 * (high - low);
  return std::clamp(value, from_axis(low - reach, logarithmic), from_axis(high + reach, logarithmic));
}

double PlotScale::share_of(double value) const {
  const double low = to_axis(from, logarithmic);
  return (to_axis(within_reach(value), logarithmic) - low) / (to_axis(to, logarithmic) - low);
}

double PlotScale::value_at(double share) const {
  const double position = std::lerp(to_axis(from, logarithmic), to_axis(to, logarithmic), share);
  return std::clamp(from_axis(position, logarithmic), from, to);
}

PlotScale horizontal_scale(const Panel& panel) {
  if (panel.map && !panel.map->z.empty()) return scale_of_cells(panel.x, panel.map->x);
  std::vector<const std::vector<double>*> series;
  for (const Stripes& stripes : panel.stripes) series.insert(series.end(), {&stripes.from, &stripes.to});
  for (const Band& band : panel.bands) series.push_back(&band.x);
  double padding = 0;
  for (const Curve& curve : panel.curves) {
    series.push_back(&curve.x);
    if (curve.style == Curve::Style::markers) padding = 0.02;
  }
  return scale_of_series(panel.x, series, padding);
}

PlotScale vertical_scale(const Panel& panel) {
  if (panel.map && !panel.map->z.empty()) return scale_of_cells(panel.y, panel.map->y);
  std::vector<const std::vector<double>*> series;
  for (const Band& band : panel.bands) series.insert(series.end(), {&band.low, &band.high});
  for (const Curve& curve : panel.curves) series.push_back(&curve.y);
  return scale_of_series(panel.y, series, 0.04);
}

PlotScale colour_scale(const HeatMap& map) {
  if (map.scale == HeatMap::Scale::share) return {};
  ValueExtent extent;
  extent.include(map.z);
  if (map.scale == HeatMap::Scale::sequential) return scale_around(extent, 0);
  // Each sign uses all its colours, so that a steep side does not wash out the other. A side still spans
  // a fifth of the other, or noise around zero would look like a strong effect.
  const double below = to_axis(std::max(-extent.low, 0.0), false);
  const double above = to_axis(std::max(extent.high, 0.0), false);
  if (too_narrow(-below, above, false)) return {-1, 1};
  PlotScale scale{-std::max(below, above / 5), std::max(above, below / 5)};
  // Round steps are up to 2.5 times the least, and the shorter side needs a tick too.
  const double shorter_sides = (scale.to - scale.from) / std::min(-scale.from, scale.to);
  scale.most_tick_gaps = std::max(scale.most_tick_gaps, 2.5 * shorter_sides);
  return scale;
}

PlotTicks choose_ticks(const PlotScale& scale) {
  return scale.logarithmic && scale.to > 8 * scale.from ? decade_ticks(scale) : even_ticks(scale);
}

std::vector<double> cell_edges(const std::vector<double>& centres, bool logarithmic) {
  const auto at = [&](std::size_t i) { return to_axis(centres[i], logarithmic); };
  const std::size_t last = centres.size() - 1;
  const double lone = room_around(at(0), logarithmic);
  std::vector<double> edges = {at(0) - (last == 0 ? lone : (at(1) - at(0)) / 2)};
  for (std::size_t i = 0; i < last; ++i) edges.push_back((at(i) + at(i + 1)) / 2);
  edges.push_back(at(last) + (last == 0 ? lone : (at(last) - at(last - 1)) / 2));
  for (double& edge : edges) edge = from_axis(edge, logarithmic);
  return edges;
}

}  // namespace brink
