#include <algorithm>
#include <cmath>
#include <set>

#include "host/session/condition_curves.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

Result explained(const std::string& example, const std::vector<std::string>& settings = {}) {
  return explain(Study::load(BRINK_SOURCE_DIR "/examples/" + example + ".json", settings));
}

double quantity(const Result& result, const std::string& name) {
  const Table& table = result.table("quantities");
  const std::vector<std::string>& names = table.column("name").texts;
  return table.number("value", std::find(names.begin(), names.end(), name) - names.begin());
}

std::set<std::string> holding(const Result& result) {
  const Table& table = result.table("conditions");
  std::set<std::string> names;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.number("holds", row) == 1) names.insert(table.text("condition", row));
  }
  return names;
}

}  // namespace

using ::testing::Contains;
using ::testing::ElementsAre;

TEST(Explain, ReproducesTheFiguresOfCoupledNoise) {
  const Result second = explained("coupled-noise/figure2");
  EXPECT_NEAR(quantity(second, "P"), -0.365, 5e-4);
  EXPECT_NEAR(quantity(second, "discriminant"), 1.287, 5e-4);
  EXPECT_THAT(holding(second), ElementsAre("Theorem 2.1", "Theorem 4.1"));
  EXPECT_NEAR(second.table("equilibria").number("x"), 0.81054, 5e-6);
  EXPECT_NEAR(explained("coupled-noise/figure5").table("equilibria").number("y"), 0.32764, 5e-6);

  const Result third = explained("coupled-noise/figure3");
  EXPECT_THAT(holding(third), ::testing::IsEmpty());
  EXPECT_THAT(third.summary, AllOf(HasSubstr("no   P < 0"), HasSubstr("yes  b1 > ")));
}

TEST(Explain, FindsTheStationaryLawOfHolling2OnlyAtSmallNoise) {
  EXPECT_THAT(holding(explain(Study::load("holling2", {"sigma1=0.1", "sigma2=0.1"}))), Contains("Theorem 3.2"));
  const Result usual = explain(Study::load("holling2"));
  EXPECT_THAT(holding(usual), ElementsAre("Theorem 2.1"));
  const Table& equilibria = usual.table("equilibria");
  EXPECT_THAT(equilibria.column("stability").texts, ElementsAre("stable focus", "unstable", "unstable"));
  EXPECT_NEAR(equilibria.number("x"), 2.0 / 3, 1e-10);
  EXPECT_NEAR(equilibria.number("y"), 8.0 / 9, 1e-10);
}

TEST(Explain, ShowsTheExamplesThatBreakTheirOwnHypotheses) {
  EXPECT_THAT(holding(explained("ratio-holling4/figure1")), ElementsAre("Theorem 2.2"));
  EXPECT_THAT(holding(explained("ratio-holling4/figure5")),
              ElementsAre("Theorem 2.2", "Theorem 3.5(i)", "Theorem 3.5(ii)"));
  const Result patches = explain(Study::load("patches"));
  EXPECT_NEAR(quantity(patches, "M1"), 5.3, 0.05);
  EXPECT_THAT(holding(patches), ElementsAre("Theorem 2.1", "Theorem 3.6"));
  EXPECT_NEAR(patches.table("equilibria").number("y_2"), 0.80454, 5e-6);
}

TEST(Explain, AveragesOverTheStationaryLaw) {
  const Result result = explain(Study::load("leslie-gower"));
  EXPECT_NEAR(quantity(result, "P"), 0.51875, 1e-12);
  EXPECT_NEAR(quantity(result, "L"), 0.819167, 5e-7);
  EXPECT_THAT(result.summary, HasSubstr("regime 1: stationary share 0.666667"));
}

TEST(Explain, StatesTheOrderInForce) {
  const auto text = [](const std::vector<std::string>& settings) {
    return explained("coupled-noise/figure2", settings).summary;
  };
  EXPECT_THAT(text({}), AllOf(HasSubstr("does not commute"), HasSubstr("Strong order 1/2")));
  EXPECT_THAT(text({"levy_areas=true"}), HasSubstr("Strong order 1: with Levy areas"));
  EXPECT_THAT(text({"mu2=sigma1*sigma2/mu1"}),
              AllOf(HasSubstr("The noise commutes"), HasSubstr("Strong order 1:")));
  EXPECT_THAT(explain(Study::load("holling2", {"scheme=euler"})).summary, HasSubstr("Strong order 1/2"));
}

TEST(Explain, SaysHowEachSpeciesIsStepped) {
  const std::string model =
      R"j({"equations": ["dx = (x - h)*dt", "dy = (x - y)*dt + y*dB", "dr = dB"], "parameters": {"h": 1},
                                "initial": {"x": 1, "y": 1, "r": 0}, "signed": ["r"]})j";
  EXPECT_THAT(explain(Study::parse(model)).summary,
              AllOf(HasSubstr("x: steps plainly, since it can reach zero"),
                    HasSubstr("y: steps in logarithms, with its inflow"),
                    HasSubstr("r: steps plainly, and may be negative")));
  EXPECT_THAT(explain(Study::parse(model, {"h=0"})).summary, HasSubstr("x: steps in logarithms\n"));
}

TEST(ConditionCurves, LieWhereTheInequalityTurnsWithTicksOnItsSide) {
  const Study study =
      Study::parse(R"j({"equations": ["dx = (a + b)*x*dt"], "initial": {"x": 1}, "parameters": {"a": 0, "b": 0},
                                       "conditions": [{"name": "Disc", "require": "a^2 + b^2 < 1", "implies": "inside"}]})j",
                   {"sweep.a=[-2, 2]", "sweep.b=[-2, 2]"});
  const Problem problem(study.data(), {study.data().axes});
  const std::vector<Curve> curves =
      condition_curves(Conditions(problem), problem, GridView(problem.parameters.grid(), 2));
  ASSERT_EQ(curves.size(), 2);
  EXPECT_EQ(curves[0].label, "Disc: inside");
  ASSERT_GT(curves[0].x.size(), 50);
  for (std::size_t i = 0; i + 1 < curves[0].x.size(); ++i)
    EXPECT_NEAR(std::hypot(curves[0].x[i], curves[0].y[i]), 1, 1e-3);
  for (std::size_t i = 1; i < curves[1].x.size(); i += 3)
    EXPECT_LT(std::hypot(curves[1].x[i], curves[1].y[i]), 0.95);
}

TEST(Examples, AllLoadAndAreUnderstood) {
  int studies = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(BRINK_SOURCE_DIR "/examples")) {
    if (entry.path().extension() != ".json") continue;
    EXPECT_EQ(refusal_of([&] { explain(Study::load(entry.path())); }), "no error");
    ++studies;
  }
  EXPECT_GT(studies, 25);
}

TEST(ConditionCurves, KeepToTheirEdgeOnAxesThatStartAboveZero) {
  const Result result =
      sweep(Study::parse(R"({"model": {"equations": ["dx = x*(a - b)*dt"], "initial": {"x": 1},
      "conditions": [{"name": "Bound", "require": "a < b", "implies": "x dies"}]},
      "paths": 1, "time": {"end": 0.01}, "sweep": {"a": [1, 2], "b": [1.2, 3]}})"),
            {.backend = "reference"});
  int drawn = 0;
  for (const Curve& curve : result.figures.at(0).panels.at(0).curves) {
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (std::isnan(curve.x[i])) continue;
      ++drawn;
      EXPECT_NEAR(curve.x[i], curve.y[i], 0.05) << "a tick is 1.8% of an axis long";
    }
  }
  EXPECT_GT(drawn, 0);
}

}  // namespace brink::test
