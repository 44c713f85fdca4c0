#include "host/output/plot_layout.hpp"

#include <algorithm>
#include <cmath>

#include "host/output/plot_scale.hpp"
#include "host/output/plot_text.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

// Measures of DejaVu Sans at 11 points. A digit is wider than the average letter.
constexpr double digit_width = 9.4;
constexpr double line_height = 22;
constexpr double legend_row_height = 24;
constexpr double legend_sample_width = 7 * digit_width;

constexpr double page_margin = 14;
constexpr double colour_bar_gap = 16;
constexpr double colour_bar_width = 18;

std::size_t characters_that_fit(double width) { return static_cast<std::size_t>(width / digit_width); }

double height_of(const std::vector<std::string>& lines) {
  return line_height * static_cast<double>(lines.size());
}

double tick_label_width(const PlotScale& scale) {
  return digit_width * static_cast<double>(choose_ticks(scale).longest) + 20;
}

// Short labels share rows; long ones get a row each, or several.
LegendLayout lay_out_legend(const std::vector<LegendEntry>& entries, double left, double width) {
  LegendLayout legend{.left = left};
  std::size_t longest = 0;
  for (const LegendEntry& entry : entries) {
    std::string style = entry.style;
    for (const std::string& line : wrap_text(entry.label, characters_that_fit(width - legend_sample_width))) {
      legend.lines.push_back({line, style});
      longest = std::max(longest, characters_in(line));
      style.clear();
    }
  }
  const double column_width = digit_width * static_cast<double>(longest) + legend_sample_width;
  const bool wrapped = legend.lines.size() > entries.size();
  const std::size_t columns =
      wrapped ? 1 : std::max<std::size_t>(1, static_cast<std::size_t>(width / column_width));
  legend.rows = (legend.lines.size() + columns - 1) / columns;
  return legend;
}

double height_of(const LegendLayout& legend) {
  return legend.rows == 0 ? 0 : legend_row_height * static_cast<double>(legend.rows) + 6;
}

// The size of every panel's axes, and the room on either side, which is shared so that panels line up.
struct PanelGrid {
  std::size_t columns = 1;
  double axes_width = 0;
  double axes_height = 0;
  double room_left = 0;
  double room_right = 0;

  double cell_width() const { return room_left + axes_width + room_right; }
};

PanelGrid size_axes(const Figure& figure) {
  const std::size_t count = figure.panels.size();
  const std::size_t columns = std::min<std::size_t>(std::max(figure.columns, 1), count);
  const bool maps = std::ranges::any_of(figure.panels,
                                        [](const Panel& panel) { return panel.map || !panel.regions.empty(); });
  if (count == 1) return {columns, 640, maps ? 520.0 : 420.0};
  if (maps) return {columns, 520, 410};
  if (columns == 1) return {columns, 780, count > 3 ? 190.0 : 260.0};
  return {columns, 620, 330};
}

// Wraps the panel's text and places its parts as if its axes began at x = 0.
PanelLayout lay_out_across(const Panel& panel, const PanelLayers& layers, const PanelGrid& grid) {
  PanelLayout layout{.title = wrap_text(panel.title, characters_that_fit(grid.axes_width)),
                     .x_label = wrap_text(panel.x.label, characters_that_fit(grid.axes_width)),
                     .y_label = wrap_text(panel.y.label, characters_that_fit(grid.axes_height + 40)),
                     .right = grid.axes_width};
  layout.y_label_centre = -tick_label_width(layers.y) - height_of(layout.y_label) + line_height / 2;
  if (panel.map) {
    layout.colour_label = wrap_text(panel.map->label, characters_that_fit(grid.axes_height + 40));
    layout.colour_bar_left = layout.right + colour_bar_gap;
    layout.colour_bar_right = layout.colour_bar_left + colour_bar_width;
    layout.colour_label_centre =
        layout.colour_bar_right + tick_label_width(colour_scale(*panel.map)) + line_height / 2;
  }
  return layout;
}

void shift_right(PanelLayout& layout, double distance) {
  for (double* x : {&layout.left, &layout.right, &layout.y_label_centre, &layout.colour_bar_left,
                    &layout.colour_bar_right, &layout.colour_label_centre}) {
    *x += distance;
  }
}

// Places the row of panels that starts at `first`, from `top` down, and returns where it ends.
double lay_out_row(std::vector<PanelLayout>& panels, std::size_t first, const PanelGrid& grid, double top) {
  const std::size_t end = std::min(first + grid.columns, panels.size());
  double title_height = 0;
  for (std::size_t i = first; i < end; ++i) title_height = std::max(title_height, height_of(panels[i].title));
  double bottom = top;
  for (std::size_t i = first; i < end; ++i) {
    PanelLayout& panel = panels[i];
    panel.top = top + title_height + 10;
    panel.bottom = panel.top + grid.axes_height;
    panel.legend.top = panel.bottom + 46 + height_of(panel.x_label);
    bottom = std::max(bottom, panel.legend.top + height_of(panel.legend));
  }
  return bottom;
}

}  // namespace

FigureLayout lay_out_figure(const Figure& figure, const std::vector<PanelLayers>& layers, bool is_for_print) {
  FigureLayout layout;
  PanelGrid grid = size_axes(figure);
  if (is_for_print) {
    // The text keeps its size, so the axes give way.
    const double width = layers.size() == 1 ? 305 : 540 / static_cast<double>(grid.columns);
    const double shrinking = (figure.panels[0].map ? width - 70 : width) / grid.axes_width;
    grid = {grid.columns, grid.axes_width * shrinking, std::max(180.0, grid.axes_height * shrinking)};
  }
  for (std::size_t i = 0; i < layers.size(); ++i) {
    const PanelLayout& panel = layout.panels.emplace_back(lay_out_across(figure.panels[i], layers[i], grid));
    const double last_tick = tick_label_width(layers[i].x) / 2;
    const double colour_key =
        panel.colour_label_centre + height_of(panel.colour_label) - line_height / 2 - panel.right;
    grid.room_left = std::max(grid.room_left, page_margin + line_height / 2 - panel.y_label_centre);
    grid.room_right = std::max(grid.room_right, page_margin + std::max(last_tick, colour_key));
  }
  layout.width = std::ceil(grid.cell_width() * static_cast<double>(grid.columns));

  // Panels with the same legend share one, at the foot of the figure.
  const bool shared =
      std::ranges::all_of(layers, [&](const PanelLayers& one) { return one.legend == layers[0].legend; });
  for (std::size_t i = 0; i < layers.size(); ++i) {
    PanelLayout& panel = layout.panels[i];
    shift_right(panel, grid.cell_width() * static_cast<double>(i % grid.columns) + grid.room_left);
    if (!shared) panel.legend = lay_out_legend(layers[i].legend, panel.left, grid.axes_width + grid.room_right);
  }

  // The title is bold and larger.
  layout.title = wrap_text(figure.title, characters_that_fit((layout.width - 2 * page_margin) / 1.2));
  layout.title_centre = page_margin + line_height / 2;
  double depth = page_margin + 1.2 * height_of(layout.title);
  for (std::size_t first = 0; first < layers.size(); first += grid.columns) {
    depth = lay_out_row(layout.panels, first, grid, depth);
  }
  if (shared) {
    LegendLayout& legend = layout.panels.back().legend;
    legend = lay_out_legend(layers[0].legend, grid.room_left, layout.width - grid.room_left);
    legend.top = depth;
    depth += height_of(legend);
  }
  layout.height = std::ceil(depth + page_margin / 2);
  // Enough pixels for print, but within what cairo can hold.
  layout.magnification = std::min(layers.size() == 1 ? 2 : 1.5, 10000 / std::max(layout.width, layout.height));
  return layout;
}

}  // namespace brink
