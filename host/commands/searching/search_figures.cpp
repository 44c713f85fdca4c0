#include "host/commands/searching/search_figures.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/session/condition_curves.hpp"
#include "host/session/wording.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

struct PictureLabels {
  std::string quantity;
  std::string crossing;
  HeatMap::Scale scale;
};

// The scans are few and smooth, so the map interpolates them.
HeatMap map_of_scans(const SearchPicture& picture, const GridView& lines, const PictureLabels& labels) {
  constexpr int cells = 150;
  HeatMap map{labels.quantity,
              lines.axes[0].values,
              spaced_values(picture.scan.front(), picture.scan.back(), cells),
              {},
              labels.scale};
  for (const std::int64_t line : lines.points()) {
    const std::vector<Estimate>& scan = picture.lines[line].scan;
    for (int cell = 0; cell < cells; ++cell) {
      const double place = cell / (cells - 1.0) * static_cast<double>(scan.size() - 1);
      const std::size_t below = std::min(static_cast<std::size_t>(place), scan.size() - 2);
      map.z.push_back(std::lerp(scan[below].value, scan[below + 1].value, place - static_cast<double>(below)));
    }
  }
  return map;
}

// The k-th crossing of each line joins that of the next where both lines have the same pattern of crossings.
void add_branches(Panel& panel, const SearchPicture& picture, const GridView& lines, const std::string& label) {
  const std::vector<std::int64_t> shown = lines.points();
  Curve curve{label, {}, {}, Curve::Style::solid, -1};
  Curve dots{"", {}, {}, Curve::Style::markers, -1};
  Band band{"95% interval", {}, {}, {}, -1};
  const auto add = [&](double x, const Crossing& crossing) {
    curve.x.push_back(x);
    curve.y.push_back(crossing.value);
    band.x.push_back(x);
    band.low.push_back(crossing.low);
    band.high.push_back(crossing.high);
  };
  const auto joins = [&](std::size_t i, std::size_t j) {
    if (j >= shown.size()) return false;
    const std::vector<Crossing>& a = picture.lines[shown[i]].crossings;
    const std::vector<Crossing>& b = picture.lines[shown[j]].crossings;
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [](const auto& u, const auto& v) { return u.sign_below * v.sign_below >= 0; });
  };
  std::size_t most = 0;
  for (const std::int64_t line : shown) most = std::max(most, picture.lines[line].crossings.size());
  for (std::size_t k = 0; k < most; ++k) {
    for (std::size_t i = 0; i < shown.size(); ++i) {
      const std::vector<Crossing>& crossings = picture.lines[shown[i]].crossings;
      if (k >= crossings.size()) continue;
      add(lines.axes[0].values[i], crossings[k]);
      if (!joins(i, i + 1)) add(NAN, {});
      if (joins(i, i + 1) || joins(i, i - 1)) continue;
      dots.x.push_back(lines.axes[0].values[i]);
      dots.y.push_back(crossings[k].value);
    }
  }
  panel.bands.push_back(std::move(band));
  panel.curves.insert(panel.curves.end(), {std::move(curve), std::move(dots)});
}

// Crossings are marked at `height`.
Panel one_scan(const SearchPicture& picture, const PlotAxis& parameter, const PictureLabels& labels,
               double height) {
  const SearchPicture::Line& line = picture.lines[0];
  Curve curve{"first scan, with its 95% band", picture.scan, {}};
  Band band{"", picture.scan, {}, {}};
  for (const Estimate& estimate : line.scan) {
    curve.y.push_back(estimate.value);
    band.low.push_back(estimate.value - z95 * estimate.error);
    band.high.push_back(estimate.value + z95 * estimate.error);
  }
  Panel panel{"", parameter, {labels.quantity}, {}, {}, {band}, {curve}};
  panel.curves.push_back(
      {"", {picture.scan.front(), picture.scan.back()}, {height, height}, Curve::Style::thin, -1});
  for (const Crossing& crossing : line.crossings) {
    panel.curves.push_back({fmt::format("{}: {:.5g} to {:.5g}", labels.crossing, crossing.low, crossing.high),
                            {crossing.value},
                            {height},
                            Curve::Style::markers,
                            1});
  }
  return panel;
}

Figure search_figure(const std::string& name, const SearchPicture& picture, const Problem& problem,
                     const PictureLabels& labels, double height) {
  const Grid& grid = problem.parameters.grid();
  const GridView lines(lines_of(grid), 1);
  const PlotAxis parameter{grid.axes.back().name};
  Figure figure{name, title_of(problem.study) + lines.caption};
  if (lines.axes.empty()) {
    figure.panels.push_back(one_scan(picture, parameter, labels, height));
  } else {
    figure.panels.push_back({"", lines.axes[0].plot, parameter, map_of_scans(picture, lines, labels)});
    add_branches(figure.panels[0], picture, lines, labels.crossing);
  }
  return figure;
}

// The search follows the level less the chance.
SearchPicture as_chances(SearchPicture picture, double level) {
  for (SearchPicture::Line& line : picture.lines) {
    for (Estimate& estimate : line.scan) estimate.value = level - estimate.value;
  }
  return picture;
}

}  // namespace

Figure boundary_figure(const SearchPicture& picture, const Problem& problem, const Conditions& conditions) {
  const StudyData& study = problem.study;
  const std::optional<double> risk = study.boundary.value().risk;
  const std::string invaders = join(names_of(study.invaders), " and ");
  const PictureLabels labels{
      risk ? fmt::format("chance of extinction by t = {}", study.time.end) : "invasion rate of " + invaders,
      risk ? fmt::format("{:g}% risk", 100 * *risk) : "extinction boundary of " + invaders,
      risk ? HeatMap::Scale::share : HeatMap::Scale::diverging};
  Figure figure =
      search_figure("boundary", risk ? as_chances(picture, *risk) : picture, problem, labels, risk.value_or(0));
  Panel& panel = figure.panels[0];
  const auto [lowest, highest] = std::minmax_element(panel.curves[0].y.begin(), panel.curves[0].y.end());
  std::vector<Curve> published = condition_curves(conditions, problem, GridView(problem.parameters.grid(), 2));
  for (Curve& curve : published) {
    for (double& y : curve.y) y = panel.map ? y : std::lerp(*lowest, *highest, y);
  }
  panel.curves.insert(panel.curves.end(), published.begin(), published.end());
  return figure;
}

Figure optimum_figure(const SearchPicture& picture, const Table& table, const Problem& problem) {
  const std::string& goal = problem.study.optimize.value().maximize.name;
  return search_figure("optimum", picture, problem,
                       {"long-run average of " + goal, "maximum", HeatMap::Scale::sequential},
                       table.number(goal + "_mean"));
}

}  // namespace brink
