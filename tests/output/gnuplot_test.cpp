#include "host/output/gnuplot.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <limits>
#include <stdexcept>

#include "brink/errors.hpp"
#include "host/output/plot_layout.hpp"
#include "host/output/plot_scale.hpp"
#include "host/output/plot_text.hpp"
#include "host/support/files.hpp"
#include "host/support/process.hpp"

namespace brink {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

Panel panel_with_everything(const std::string& text) {
  return {.title = text,
          .x = {text},
          .y = {text},
          .map = HeatMap{text, {0, 1}, {0, 1, 2}, {-1, 0, 1, 2, NAN, 3}, HeatMap::Scale::diverging},
          .stripes = {{text, {0.1}, {0.2}}},
          .bands = {{text, {0, 1}, {0, 1}, {1, 2}, -1}},
          .curves = {{text, {0, 1}, {0.5, 1.5}, Curve::Style::dashed, 11},
                     {text, {0}, {1}, Curve::Style::markers}}};
}

Figure small_figure() { return {"map", "A map", 1, {panel_with_everything("x_mean")}}; }

// Makes a folder the whole of PATH for a while.
class ScopedSearchPath {
 public:
  explicit ScopedSearchPath(const std::filesystem::path& folder) { setenv("PATH", folder.c_str(), 1); }
  ~ScopedSearchPath() { setenv("PATH", saved_.c_str(), 1); }

 private:
  std::string saved_ = environment("PATH");
};

class Gnuplot : public testing::Test {
 protected:
  const std::filesystem::path& folder() const { return folder_.path(); }

  // Runs the script as a user would, and expects not even a warning.
  void expect_clean_run(const Figure& figure) const {
    write_file(folder() / "script.gp", gnuplot_script(figure));
    const ProcessResult run =
        run_process({"env", "LC_ALL=C.UTF-8", "gnuplot", "--default-settings", "script.gp"}, folder());
    EXPECT_EQ(run.status, 0);
    EXPECT_THAT(run.output, testing::Not(testing::ContainsRegex("line [0-9]+|[Ww]arning")));
    EXPECT_TRUE(std::filesystem::remove(folder() / (figure.name + ".png")));
  }

  static std::string draw_with_stand_in(const std::string& commands) {
    const TemporaryFolder programs;
    write_file(programs.path() / "gnuplot", "#!/bin/sh\n" + commands);
    std::filesystem::permissions(programs.path() / "gnuplot", std::filesystem::perms::owner_all);
    const ScopedSearchPath path(programs.path());
    return draw_figure(small_figure());
  }

 private:
  TemporaryFolder folder_;
};

TEST_F(Gnuplot, DrawsThePictureThatItsScriptRedraws) {
  const std::string picture = draw_figure(small_figure());
  EXPECT_TRUE(picture.starts_with("\x89PNG"));
  write_file(folder() / "map.gp", gnuplot_script(small_figure()));
  EXPECT_EQ(run_process({"gnuplot", "--default-settings", "map.gp"}, folder()).status, 0);
  EXPECT_TRUE(read_file(folder() / "map.png") == picture);
}

TEST_F(Gnuplot, AFailedRunGivesItsCauseAndNoPicture) {
  EXPECT_THAT([] { draw_with_stand_in("echo unknown terminal; exit 1"); },
              testing::ThrowsMessage<RunError>(HasSubstr("(unknown terminal)")));
  EXPECT_THAT([] { draw_with_stand_in("echo half > map.png"); },
              testing::ThrowsMessage<RunError>(HasSubstr("no complete picture")));
}

TEST_F(Gnuplot, UsersTextStaysText) {
  for (const std::string text : {"`touch ran`", "\"; system 'touch ran' #", "'''a\n!touch ran\nEND",
                                 "@ink $x {_^ %s \\", "\"1\\140 σ₁"}) {
    SCOPED_TRACE(text);
    write_file(folder() / "print.gp", "ink = 'expanded'\nprint " + gnuplot_string(text) + "\n");
    EXPECT_EQ(run_process({"gnuplot", "--default-settings", "print.gp"}, folder()).output, text + "\n");
    expect_clean_run({"|touch ran `touch ran`", text, 1, {panel_with_everything(text + "\xff\r")}});
    EXPECT_FALSE(std::filesystem::exists(folder() / "ran"));
  }
}

TEST_F(Gnuplot, DrawsDegenerateData) {
  constexpr double huge = std::numeric_limits<double>::max();
  const std::vector<std::vector<double>> cases = {{},
                                                  {3},
                                                  {0, 0},
                                                  {NAN, NAN},
                                                  {-2, -1},
                                                  {-1, 5},
                                                  {1, 1 + 1e-15},
                                                  {1, 1 + 1e-8},
                                                  {1e-300, 2e-300},
                                                  {5e-324, 1e-320},
                                                  {1e-300, 1e300},
                                                  {-huge, huge},
                                                  {1e19, 3e19},
                                                  {1, INFINITY}};
  for (const std::vector<double>& values : cases) {
    SCOPED_TRACE(testing::PrintToString(values));
    Figure figure{"degenerate", "", 2};
    for (const bool log : {false, true}) {
      Panel panel{"", {"x", log}, {"y", log}};
      panel.stripes = {{"stripes", values, values}};
      panel.bands = {{"band", values, values, values}};
      panel.curves = {{"curve", values, values}};
      figure.panels.push_back(panel);
      panel.map =
          HeatMap{"z", values, {1}, values, log ? HeatMap::Scale::sequential : HeatMap::Scale::diverging};
      figure.panels.push_back(panel);
    }
    expect_clean_run(figure);
  }
  expect_clean_run({"empty", "", 0});
}

TEST_F(Gnuplot, RefusesMismatchedArraysAndNamesOfOtherFolders) {
  Figure figure = small_figure();
  figure.panels[0].curves[0].y.pop_back();
  EXPECT_THROW(gnuplot_script(figure), std::invalid_argument);
  EXPECT_THROW(gnuplot_script({"../map", ""}), std::invalid_argument);
}

TEST(PlotText, ReplacesInvalidBytesAndControls) {
  EXPECT_EQ(printable_text("σ\t\xff\xc0\x80 \xed\xa0\x80 \xe2\x82"), "σ ��� ��� ��");
}

TEST(PlotText, WrapsAtSpacesAndBetweenCharacters) {
  EXPECT_THAT(wrap_text("one two three\nσσσσσσσσ", 7), ElementsAre("one two", "three", "σσσσσσσ", "σ"));
  EXPECT_THAT(wrap_text("a b c d e", 1), ElementsAre("a", "b", "c", "d…"));
}

TEST(PlotScale, CellsMeetHalfwayOnTheirAxis) {
  EXPECT_THAT(cell_edges({0, 1, 5}, false), ElementsAre(-0.5, 0.5, 3, 7));
  EXPECT_THAT(cell_edges({1, 100}, true), Pointwise(DoubleNear(1e-9), {0.1, 10.0, 1000.0}));
}

TEST(PlotScale, AMapClipsItsCurvesUnlessALimitIsGiven) {
  Panel panel = panel_with_everything("");
  panel.curves[0].y = {-50, 50};
  EXPECT_EQ(vertical_scale(panel).from, -0.5);
  EXPECT_EQ(vertical_scale(panel).to, 2.5);
  panel.y.to = 4;
  EXPECT_EQ(vertical_scale(panel).to, 4);
}

TEST(PlotScale, ADivergingMapKeepsEachSidesRangeButNotForNoise) {
  HeatMap map{"", {0, 1}, {0}, {-2, 1}, HeatMap::Scale::diverging};
  EXPECT_EQ(colour_scale(map).from, -2);
  EXPECT_EQ(colour_scale(map).to, 1);
  map.z[1] = 1e-6;
  EXPECT_EQ(colour_scale(map).to, 0.4);
}

TEST(PlotLayers, ABandIsCutWhereItLeavesTheView) {
  Panel panel{"", {"x"}, {"y", false, 0, 1}};
  panel.bands = {{"", {0, 4}, {-2, 2}, {-1, 3}}};
  EXPECT_THAT(panel_layers(panel, 1).data, HasSubstr("\n0 0 0\n1 0 0\n2 0 1\n2 0 1\n3 1 1\n4 1 1\n"));
}

TEST(PlotLayout, LegendsLieBetweenTheRowsOfPanels) {
  Figure figure{"legends", "", 1, {Panel{}, panel_with_everything("x")}};
  for (int i = 0; i < 8; ++i)
    figure.panels[0].curves.push_back({std::string(60, 'a'), {}, {}, Curve::Style::solid, i});
  const FigureLayout layout =
      lay_out_figure(figure, {panel_layers(figure.panels[0], 1), panel_layers(figure.panels[1], 2)});
  const LegendLayout& legend = layout.panels[0].legend;
  EXPECT_EQ(legend.rows, 8U);
  EXPECT_GT(legend.top, layout.panels[0].bottom);
  EXPECT_LT(legend.top + 8 * 20, layout.panels[1].top);
}

}  // namespace
}  // namespace brink
