#include "host/output/plot_layers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace brink {
namespace {

// Rows of data in unbroken runs. A row on its own makes no line or area, so it is drawn another way.
struct DataRuns {
  std::string joined;
  std::string isolated;
};

// `row_text(i)` is empty where the series breaks.
template <class RowText>
DataRuns split_into_runs(std::size_t count, RowText row_text) {
  DataRuns runs;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t first = i;
    std::string run;
    for (; i < count; ++i) {
      const std::string row = row_text(i);
      if (row.empty()) break;
      run += row;
    }
    if (i - first == 1) runs.isolated += run;
    if (i - first > 1) runs.joined += (runs.joined.empty() ? "" : "\n") + run;
  }
  return runs;
}

void require_lengths(bool matching, const std::string& label) {
  if (!matching) throw std::invalid_argument(fmt::format("the arrays plotted as '{}' differ in length", label));
}

void require_consistent(const Panel& panel) {
  if (const auto& map = panel.map) require_lengths(map->z.size() == map->x.size() * map->y.size(), map->label);
  for (const Stripes& stripes : panel.stripes) {
    require_lengths(stripes.from.size() == stripes.to.size(), stripes.label);
  }
  for (const Band& band : panel.bands) {
    require_lengths(band.low.size() == band.x.size() && band.high.size() == band.x.size(), band.label);
  }
  for (const Curve& curve : panel.curves) require_lengths(curve.x.size() == curve.y.size(), curve.label);
}

std::string line_colour(int colour) {
  return colour < 0 ? "lc rgb ink" : fmt::format("lc rgb colour({})", colour);
}

std::string marker_style(int colour) { return "with points pt 7 ps marker_size " + line_colour(colour); }

double mean_spacing(const std::vector<double>& centres) {
  return (centres.back() - centres.front()) / static_cast<double>(centres.size() - 1);
}

// An image is quicker than a box per cell, but gnuplot wants its pixels even, in view and of ordinary size.
bool suits_image(const std::vector<double>& centres, const PlotScale& scale) {
  if (scale.logarithmic || centres.size() < 2) return false;
  if (centres.front() < scale.from || centres.back() > scale.to) return false;
  const double spacing = mean_spacing(centres);
  if (!(spacing > 1e-6 && spacing < 1e12)) return false;
  for (std::size_t i = 0; i < centres.size(); ++i) {
    if (std::abs(centres[i] - centres.front() - static_cast<double>(i) * spacing) > 1e-3 * spacing)
      return false;
  }
  return true;
}

// The rows that take a band from point `first` to point `last`, cut to the view. gnuplot's own clipping can
// fill the wrong side of a band that leaves the axes.
std::string clipped_band_rows(const Band& band, std::size_t first, std::size_t last, const PlotScale& x,
                              const PlotScale& y) {
  const auto shares = [&](std::size_t i) {
    return std::array{x.share_of(band.x[i]), y.share_of(band.low[i]), y.share_of(band.high[i])};
  };
  const auto start = shares(first);
  const auto end = shares(last);
  std::vector<double> stops = {1};
  for (std::size_t k = 0; k < start.size(); ++k) {
    for (const double border : {0.0, 1.0}) {
      if ((start[k] - border) * (end[k] - border) < 0)
        stops.push_back((border - start[k]) / (end[k] - start[k]));
    }
  }
  std::ranges::sort(stops);
  std::string rows;
  for (const double stop : stops) {
    const auto at = [&](std::size_t k) { return std::lerp(start[k], end[k], stop); };
    rows += fmt::format("{:.12g} {:.12g} {:.12g}\n", x.value_at(at(0)), y.value_at(at(1)), y.value_at(at(2)));
  }
  return rows;
}

class LayerBuilder {
 public:
  LayerBuilder(const Panel& panel, std::size_t number)
      : layers_{horizontal_scale(panel), vertical_scale(panel)},
        number_(number),
        on_map_(panel.map || !panel.regions.empty()) {}

  void add(const HeatMap& map);
  void add(const Stripes& stripes);
  void add(const Region& region);
  void add(const Band& band);
  void add(const Curve& curve);
  PanelLayers finish() &&;

 private:
  std::string add_block(std::string_view kind, const std::string& rows);
  std::string add_edges(char axis, const std::vector<double>& centres, const PlotScale& scale);
  std::string add_cells(const HeatMap& map);
  void add_to_legend(const std::string& label, const std::string& style);

  PanelLayers layers_;
  std::size_t number_;
  bool on_map_;
  int blocks_ = 0;
  int dashed_ = 0;
  // White casings set lines off from a map. They lie under the bands, which may be narrower than they are.
  std::vector<std::string> backdrop_, casings_, bands_, curves_;
};

std::string LayerBuilder::add_block(std::string_view kind, const std::string& rows) {
  std::string name = fmt::format("$panel{}_{}{}", number_, kind, ++blocks_);
  layers_.data.append(name).append(" << END\n").append(rows).append("END\n");
  return name;
}

std::string LayerBuilder::add_edges(char axis, const std::vector<double>& centres, const PlotScale& scale) {
  std::string list;
  for (const double edge : cell_edges(centres, scale.logarithmic)) {
    list += fmt::format("{}{:#.12g}", list.empty() ? "" : ", ", scale.within_reach(edge));
  }
  std::string name = fmt::format("{}_edge{}", axis, number_);
  layers_.data += fmt::format("array {}[{}] = [{}]\n", name, centres.size() + 1, list);
  return name;
}

void LayerBuilder::add_to_legend(const std::string& label, const std::string& style) {
  const LegendEntry entry{label, style};
  const bool listed = std::ranges::find(layers_.legend, entry) != layers_.legend.end();
  if (!label.empty() && !listed) layers_.legend.push_back(entry);
}

void LayerBuilder::add(const HeatMap& map) {
  const auto exists = [](double z) { return std::isfinite(z); };
  if (!std::ranges::all_of(map.z, exists))
    add_to_legend("no value", "with boxes fs solid noborder lc rgb no_value");
  if (std::ranges::none_of(map.z, exists)) return;
  const std::string cells = add_cells(map);
  if (suits_image(map.x, layers_.x) && suits_image(map.y, layers_.y)) {
    backdrop_.push_back(
        fmt::format("{} using ({:#.12g} + $1 * {:#.12g}):({:#.12g} + $2 * {:#.12g}):3 with image", cells,
                    map.x.front(), mean_spacing(map.x), map.y.front(), mean_spacing(map.y)));
    return;
  }
  const std::string x = add_edges('x', map.x, layers_.x);
  const std::string y = add_edges('y', map.y, layers_.y);
  // Borders close the seams that antialiasing leaves between boxes.
  backdrop_.push_back(
      fmt::format("{0} using (valid(3) ? {1}[$1 + 1] : NaN):({2}[$2 + 1]):\\\n"
                  "    ({1}[$1 + 1]):({1}[$1 + 2]):({2}[$2 + 1]):({2}[$2 + 2]):3 \\\n"
                  "    with boxxyerror fs solid border lw 0.8 lc palette",
                  cells, x, y));
}

// A line of data is a cell's column, row and value; gnuplot would round a `matrix` to single precision.
std::string LayerBuilder::add_cells(const HeatMap& map) {
  const PlotScale colours = colour_scale(map);
  std::string rows;
  for (std::size_t n = 0; n < map.z.size(); ++n) {
    const std::string value =
        std::isfinite(map.z[n]) ? fmt::format("{:.12g}", colours.within_reach(map.z[n])) : "NaN";
    rows += fmt::format("{} {} {}\n", n / map.y.size(), n % map.y.size(), value);
  }
  return add_block("map", rows);
}

void LayerBuilder::add(const Stripes& stripes) {
  const PlotScale& x = layers_.x;
  std::string rows;
  for (std::size_t i = 0; i < stripes.from.size(); ++i) {
    const double from = std::clamp(stripes.from[i], x.from, x.to);
    const double to = std::clamp(stripes.to[i], x.from, x.to);
    if (from < to)
      rows += fmt::format("{:.12g} {:.12g} {:.12g} {:.12g}\n", from, to, layers_.y.from, layers_.y.to);
  }
  const std::string fill =
      fmt::format("fs transparent solid stripe_opacity noborder lc rgb shade({})", std::max(stripes.shade, 0));
  add_to_legend(stripes.label, "with boxes " + fill);
  if (rows.empty()) return;
  backdrop_.push_back(fmt::format("{} using 1:3:1:2:3:4 with boxxyerror {}", add_block("stripes", rows), fill));
}

// Borders close the seams that antialiasing leaves between polygons.
void LayerBuilder::add(const Region& region) {
  require_lengths(region.x.size() == region.y.size(), region.label);
  const DataRuns runs = split_into_runs(region.x.size(), [&](std::size_t i) {
    return std::isnan(region.x[i]) ? "" : fmt::format("{:.9g} {:.9g}\n", region.x[i], region.y[i]);
  });
  if (runs.joined.empty()) return;
  const std::string fill =
      "fs solid border lw 0.8 lc rgb " + (region.colour < 0 ? "pale" : fmt::format("tint({})", region.colour));
  add_to_legend(region.label, "with boxes " + fill);
  backdrop_.push_back(add_block("region", runs.joined) + " with filledcurves closed " + fill);
}

// An end that is infinite, or not positive on a logarithmic axis, runs out of view.
void LayerBuilder::add(const Band& band) {
  const PlotScale& x = layers_.x;
  const PlotScale& y = layers_.y;
  const auto exists = [&](std::size_t i) {
    return i < band.x.size() && x.admits(band.x[i]) && !std::isnan(band.low[i]) && !std::isnan(band.high[i]);
  };
  const DataRuns runs = split_into_runs(band.x.size(), [&](std::size_t i) -> std::string {
    if (!exists(i)) return "";
    if (i > 0 && exists(i - 1)) return clipped_band_rows(band, i - 1, i, x, y);
    const bool in_view = band.x[i] >= x.from && band.x[i] <= x.to;
    return in_view || exists(i + 1) ? clipped_band_rows(band, i, i, x, y) : "";
  });
  const std::string colour = line_colour(band.colour);
  const std::string fill = "fs transparent solid band_opacity noborder " + colour;
  add_to_legend(band.label, "with boxes " + fill);
  if (!runs.joined.empty()) {
    const std::string block = add_block("band", runs.joined);
    if (on_map_)
      casings_.push_back(block +
                         " using 1:2:3 with filledcurves fs transparent solid 0.6 noborder lc rgb paper");
    bands_.push_back(fmt::format("{} using 1:2:3 with filledcurves {}", block, fill));
  }
  if (!runs.isolated.empty()) {
    const std::string bars = add_block("bars", runs.isolated) + " using 1:2:(0):($3 - $2) with vectors nohead";
    if (on_map_) casings_.push_back(bars + " lw thin + casing lc rgb paper");
    bands_.push_back(fmt::format("{} lw thin {}", bars, colour));
  }
}

void LayerBuilder::add(const Curve& curve) {
  const PlotScale& x = layers_.x;
  const PlotScale& y = layers_.y;
  const DataRuns runs = split_into_runs(curve.x.size(), [&](std::size_t i) -> std::string {
    if (!x.admits(curve.x[i]) || !y.admits(curve.y[i])) return "";
    return fmt::format("{:.12g} {:.12g}\n", x.within_reach(curve.x[i]), y.within_reach(curve.y[i]));
  });
  const bool markers = curve.style == Curve::Style::markers;
  const char* width = curve.style == Curve::Style::thin ? "thin" : "thick";
  const std::string line =
      fmt::format("with lines lw {} {}{}", width, line_colour(curve.colour),
                  curve.style == Curve::Style::dashed ? fmt::format(" dt @dashes{}", dashed_++ % 4) : "");
  add_to_legend(curve.label,
                markers || (runs.joined.empty() && !runs.isolated.empty()) ? marker_style(curve.colour) : line);
  if (!markers && !runs.joined.empty()) {
    const std::string block = add_block("curve", runs.joined);
    if (on_map_) casings_.push_back(fmt::format("{} with lines lw {} + casing lc rgb paper", block, width));
    curves_.push_back(block + " " + line);
  }
  const std::string points = markers ? runs.joined + runs.isolated : runs.isolated;
  if (!points.empty()) {
    const std::string block = add_block("points", points);
    if (on_map_) casings_.push_back(block + " with points pt 7 ps 1.5 * marker_size lc rgb paper");
    curves_.push_back(block + " " + marker_style(curve.colour));
  }
}

PanelLayers LayerBuilder::finish() && {
  for (const auto* group : {&backdrop_, &casings_, &bands_, &curves_}) {
    layers_.clauses.insert(layers_.clauses.end(), group->begin(), group->end());
  }
  return std::move(layers_);
}

}  // namespace

PanelLayers panel_layers(const Panel& panel, std::size_t number) {
  require_consistent(panel);
  LayerBuilder builder(panel, number);
  // This is the order of the legend.
  for (const Region& region : panel.regions) builder.add(region);
  for (const Curve& curve : panel.curves) builder.add(curve);
  for (const Band& band : panel.bands) builder.add(band);
  if (panel.map) builder.add(*panel.map);
  for (const Stripes& stripes : panel.stripes) builder.add(stripes);
  return std::move(builder).finish();
}

}  // namespace brink
