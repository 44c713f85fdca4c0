#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What a figure shows, apart from the program that draws it. All text is plain text.

namespace brink {

// A line, or markers. NaN breaks the line. A curve without a label stays out of the legend.
struct Curve {
  enum class Style { solid, thin, dashed, markers };

  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  Style style = Style::solid;
  int colour = 0;  // an index into a colour-blind-safe palette; -1 is black
};

// A translucent region between `low` and `high`, at each `x`. NaN breaks it.
struct Band {
  std::string label;
  std::vector<double> x;
  std::vector<double> low;
  std::vector<double> high;
  int colour = 0;
};

// Pale vertical stripes behind everything else, such as the times spent in one regime.
struct Stripes {
  std::string label;
  std::vector<double> from;
  std::vector<double> to;
  int shade = 0;
};

// Cells centred on the ascending, possibly uneven, values `x` and `y`; z[i * y.size() + j] belongs to
// (x[i], y[j]), and NaN leaves a grey cell.
struct HeatMap {
  enum class Scale {
    sequential,
    share,     // sequential, from 0 to 1
    diverging  // neutral at zero
  };

  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> z;
  Scale scale = Scale::sequential;
};

// Filled polygons behind the lines, with NaN after each.
struct Region {
  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  int colour = 0;  // an index into a palette of tints; -1 is pale grey
};

// Text, centred on a point.
struct Note {
  std::string text;
  double x;
  double y;
};

struct PlotAxis {
  std::string label;
  bool logarithmic = false;
  std::optional<double> from = {};
  std::optional<double> to = {};
  bool is_hidden = false;  // it has no ticks
};

struct Panel {
  std::string title;
  PlotAxis x;
  PlotAxis y;
  std::optional<HeatMap> map = {};
  std::vector<Stripes> stripes = {};
  std::vector<Band> bands = {};
  std::vector<Curve> curves = {};
  std::vector<Region> regions = {};  // they do not widen the axes
  std::vector<Note> notes = {};
};

// `name` is the file's stem. Panels fill rows of `columns` panels.
struct Figure {
  std::string name;
  std::string title;
  int columns = 1;
  std::vector<Panel> panels = {};
};

// For other programs to draw: with the members' own names, labels typeset, and null for NaN.
std::string to_json(const Figure& figure);

// A label with its names as a paper prints them, such as σ₁ for sigma1.
std::string typeset(std::string_view label);

}  // namespace brink
