#include <fmt/core.h>

#include <stdexcept>
#include <string_view>

#include "host/output/gnuplot.hpp"
#include "host/output/plot_layers.hpp"
#include "host/output/plot_layout.hpp"
#include "host/output/plot_scale.hpp"
#include "host/output/plot_text.hpp"

namespace brink {
namespace {

constexpr std::string_view script_opening =
    R"(# A figure from brink. To redraw it, run gnuplot on this file in this folder.
# The style comes first, then the data. Titles, ranges and legends are at the end, under "Panels".

# ---- Style ----

set encoding utf8
)";

constexpr std::string_view script_style = R"gp(
ink = "#000000"
paper = "#ffffff"
no_value = "#a6a6a6"
# Lines and bands use the colours of Okabe and Ito.
colours = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #f0e442 #000000"
colour(n) = word(colours, n % words(colours) + 1)
shades = "#808080 #e69f00 #56b4e9 #009e73 #cc79a7 #f0e442 #d55e00 #0072b2"
shade(n) = word(shades, n % words(shades) + 1)

# Regions use Paul Tol's light colours, ordered so that neighbours differ in grey too.
tints = "#77aadd #eedd88 #ee8866 #99ddff #44bb99 #ffaabb #aaaa00 #bbcc33"
tint(n) = word(tints, n % words(tints) + 1)
pale = "#f0f0f0"
thick = 2.2
thin = 1.0
casing = 2.0  # the white edge of a line on a heat map
# Each dashed curve of a panel has a pattern of its own, so that those which coincide all show.
dashes0 = "(14, 8)"
dashes1 = "(3, 6)"
dashes2 = "(22, 5, 3, 5)"
dashes3 = "(7, 15)"
marker_size = 0.8
band_opacity = 0.25
stripe_opacity = 0.16

# Heat maps use viridis, or ColorBrewer's red to blue with white at the share `neutral` of the range.
sequential = "(0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', 5 '#28ae80', \
  6 '#5ec962', 7 '#addc30', 8 '#fde725')"
side(s) = neutral + s * (s < 0 ? neutral : 1 - neutral)
diverging = "(0 '#b2182b', side(-0.75) '#d6604d', side(-0.5) '#f4a582', side(-0.25) '#fddbc7', \
  side(0) '#f7f7f7', side(0.25) '#d1e5f0', side(0.5) '#92c5de', side(0.75) '#4393c3', 1 '#2166ac')"

set border lw 1 lc rgb "#333333"
set tics out nomirror scale 0.6, 0.3 textcolor rgb ink
grid_style = "lt 1 lw 0.6 lc rgb '#e2e2e2'"
legend_style = "Left reverse samplen 3 spacing 1.1"
set clip two
set cbrange [0:1]
)gp";

std::string terminal_commands(const std::string& name, const std::string& kind, const FigureLayout& layout) {
  // In print, 11 points become 8.5, and a single panel is about 85 mm wide.
  constexpr double shrinking = 8.5 / 11;
  std::string terminal =
      fmt::format("pngcairo size {} * zoom, {} * zoom fontscale zoom linewidth zoom pointscale zoom",
                  layout.width, layout.height);
  if (kind == "pdf")
    terminal = fmt::format(
        "pdfcairo size {} * zoom / 96, {} * zoom / 96 fontscale 0.75 * zoom linewidth 1.5 * zoom pointscale "
        "0.6 * zoom",
        layout.width, layout.height);
  if (kind == "svg")
    terminal = fmt::format("svg size {} * zoom, {} * zoom fontscale 4 * zoom / 3 linewidth zoom", layout.width,
                           layout.height);
  // The leading "./" keeps gnuplot from taking any name for a pipe.
  return fmt::format(
      "zoom = {:#.3g}\nset terminal {} \\\n  font \"DejaVu Sans,11\" background \"white\"\nset output "
      "{}\ntitle_font = \"DejaVu Sans Bold,12\"\n",
      kind == "png" ? layout.magnification : shrinking, terminal, gnuplot_string("./" + name + "." + kind));
}

std::string screen_point(const FigureLayout& layout, double x, double y) {
  return fmt::format("screen {:.5f}, {:.5f}", x / layout.width, 1 - y / layout.height);
}

std::string axis_commands(std::string_view axis, const PlotScale& scale) {
  const PlotTicks ticks = choose_ticks(scale);
  // The decimal points keep gnuplot from reading large limits as integers.
  return fmt::format("set {0}range [{1:#.12g}:{2:#.12g}]\n{3}set {0}tics {4}\nset format {0} {5}\n", axis,
                     scale.from, scale.to, scale.logarithmic ? fmt::format("set logscale {}\n", axis) : "",
                     ticks.positions, ticks.format);
}

// Placed by the layout, since gnuplot misjudges the width of tick labels.
std::string upright_label(const std::vector<std::string>& lines, const FigureLayout& layout,
                          const PanelLayout& place, double x) {
  if (lines.empty()) return "";
  return fmt::format("set label {} noenhanced center rotate at {}\n", gnuplot_string(lines),
                     screen_point(layout, x, (place.top + place.bottom) / 2));
}

std::string colour_commands(const HeatMap& map, const FigureLayout& layout, const PanelLayout& place) {
  const PlotScale scale = colour_scale(map);
  std::string text = upright_label(place.colour_label, layout, place, place.colour_label_centre);
  text += axis_commands("cb", scale);
  text += map.scale == HeatMap::Scale::diverging
              ? fmt::format("neutral = {:.6f}\nset palette defined @diverging\n",
                            scale.from / (scale.from - scale.to))
              : "set palette defined @sequential\n";
  text += fmt::format("set colorbox vertical user origin {} size screen {:.5f}, {:.5f}\n",
                      screen_point(layout, place.colour_bar_left, place.bottom),
                      (place.colour_bar_right - place.colour_bar_left) / layout.width,
                      (place.bottom - place.top) / layout.height);
  return text + "set object rectangle from graph 0, 0 to graph 1, 1 back fc rgb no_value fs solid noborder\n";
}

std::string plot_command(const PanelLayers& layers, const FigureLayout& layout, const LegendLayout& legend) {
  std::string text = legend.lines.empty()
                         ? "unset key\n"
                         : fmt::format("set key at {} left top vertical maxrows {} @legend_style\n",
                                       screen_point(layout, legend.left, legend.top), legend.rows);
  std::vector<std::string> clauses;
  clauses.reserve(layers.clauses.size() + legend.lines.size() + 1);
  // With nothing else to plot, this still draws the axes and the colour bar.
  if (layers.clauses.empty()) {
    clauses.push_back(
        fmt::format("'+' using ({:#.12g}):({:#.12g}):(0) with points pt 7 ps 0 lc palette notitle", layers.x.to,
                    layers.y.to));
  }
  for (const std::string& clause : layers.clauses) clauses.push_back(clause + " notitle");
  for (const LegendEntry& line : legend.lines) {
    clauses.push_back(fmt::format("keyentry {} title {} noenhanced",
                                  line.style.empty() ? "with lines lc rgb paper" : line.style,
                                  gnuplot_string(line.label)));
  }
  for (const std::string& clause : clauses)
    text += (&clause == clauses.data() ? "plot \\\n  " : ", \\\n  ") + clause;
  return text + "\n";
}

std::string panel_commands(const Panel& panel, const PanelLayers& layers, const FigureLayout& layout,
                           const PanelLayout& place) {
  std::string text = fmt::format("set title {} noenhanced offset 0, -0.6\nset xlabel {} noenhanced\n",
                                 gnuplot_string(place.title), gnuplot_string(place.x_label));
  text += upright_label(place.y_label, layout, place, place.y_label_centre);
  text += axis_commands("x", layers.x) + axis_commands("y", layers.y);
  text += fmt::format("set margins at screen {:.5f}, at screen {:.5f}, at screen {:.5f}, at screen {:.5f}\n",
                      place.left / layout.width, place.right / layout.width, 1 - place.bottom / layout.height,
                      1 - place.top / layout.height);
  text +=
      panel.map ? colour_commands(*panel.map, layout, place) : "unset colorbox\nset grid back @grid_style\n";
  if (panel.x.is_hidden) text += "unset xtics\n";
  if (panel.y.is_hidden) text += "unset ytics\n";
  for (const Note& note : panel.notes)
    text += fmt::format("set label {} noenhanced center front at {:#.9g}, {:#.9g}\n", gnuplot_string(note.text),
                        note.x, note.y);
  text += plot_command(layers, layout, place.legend);
  return text + "unset label; unset object; unset grid; unset logscale\n";
}

}  // namespace

std::string gnuplot_script(Figure figure, const std::string& kind) {
  figure = with_names_typeset(std::move(figure));
  if (figure.name.empty() || figure.name.find_first_of("/\n") != std::string::npos ||
      figure.name != printable_text(figure.name)) {
    throw std::invalid_argument(fmt::format("'{}' cannot name a figure's files", printable_text(figure.name)));
  }
  if (figure.panels.empty()) return gnuplot_script({figure.name, figure.title, 1, {Panel{}}}, kind);

  std::vector<PanelLayers> layers;
  layers.reserve(figure.panels.size());
  for (const Panel& panel : figure.panels) layers.push_back(panel_layers(panel, layers.size() + 1));
  const FigureLayout layout = lay_out_figure(figure, layers, kind != "png");

  std::string script(script_opening);
  script.append(terminal_commands(figure.name, kind, layout))
      .append(script_style)
      .append("\n# ---- Data ----\n\n");
  for (const PanelLayers& panel : layers) script += panel.data;
  script +=
      "\n# ---- Panels ----\n# Remove \"noenhanced\" from a text to use markup such as x_1 in it.\n\n"
      "set multiplot\n";
  script += fmt::format("set label {} noenhanced center font title_font at {}\n", gnuplot_string(layout.title),
                        screen_point(layout, layout.width / 2, layout.title_centre));
  for (std::size_t i = 0; i < layers.size(); ++i) {
    script += fmt::format("\n# Panel {}\n", i + 1);
    script += panel_commands(figure.panels[i], layers[i], layout, layout.panels[i]);
  }
  return script + "\nunset multiplot\nunset output\n";
}

}  // namespace brink
