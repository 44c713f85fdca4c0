#include <cmath>

#include <fmt/ranges.h>
#include <numbers>
#include "host/codegen/loops.hpp"
#include "host/codegen/model_source.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class PatchSystems : public OnBackend {
 protected:
  static std::string still_patches(const std::string& patches, const std::string& start,
                                   const std::string& growth = "0") {
    return R"({"equations": ["dx = )" + growth + R"(*x*dt"], "initial": {"x": {"by_patch": )" + start +
           R"(}}, "patches": )" + patches + "}";
  }
};
BRINK_ON_EVERY_BACKEND(PatchSystems);

TEST_P(PatchSystems, WithoutNoiseThePaperSettlesOnItsEquilibrium) {
  for (const std::string start : {"0.55", "1e-20", "1e-300", "0"}) {
    const Table table = swept(
        R"({"model": "patches", "parameters": {"sigma1": 0, "sigma2": 0}, "time": {"end": 200, "step": 0.05},
                                  "paths": 1, "initial": {"x": {"by_patch": [)" +
        start + ", 0.5]}}}");
    for (const auto& [column, value] : {std::pair{"x_1_final", 0.54622},
                                        {"x_2_final", 0.55454},
                                        {"y_1_final", 0.74622},
                                        {"y_2_final", 0.80454},
                                        {"x_final", 0.54622 + 0.55454}}) {
      EXPECT_NEAR(table.number(column), value, 2e-5) << column << " from " << start;
    }
  }
}

// Detailed balance around the line gives the shares 6 : 2 : 1.
TEST_P(PatchSystems, MigrationConservesTheTotal) {
  const std::string model =
      still_patches(R"({"count": 3, "migration": {"x": [[0, 1, 0], [3, 0, 2], [0, 4, 0]]}})", "[0, 1e-20, 9]");
  for (const auto& [precision, rounding] : {std::pair{"single", 2e-5}, {"double", 1e-10}}) {
    const Table table =
        swept(model, {"time.end=30", "time.step=0.05", "paths=1", std::string("precision=") + precision});
    EXPECT_NEAR(table.number("x_mean"), 9, 9 * rounding);
    EXPECT_NEAR(table.number("x_1_final"), 6, 9 * rounding);
    EXPECT_NEAR(table.number("x_3_final"), 1, 9 * rounding);
  }
}

TEST_P(PatchSystems, StiffDispersalIsStableAndWarnedOf) {
  const Study study =
      Study::parse(still_patches(R"({"count": 2, "dispersal": {"x": {"all": 2000}}})", "[1, 1e-30]", "(2 - x)"),
                   {"time.end=200", "time.step=0.01", "paths=1"});
  const Result result = sweep(study, options());
  EXPECT_NEAR(result.table("sweep").number("x_2_final"), 2, 1e-3);
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("shorten time.step")));
}

TEST_P(PatchSystems, APatchThatDiesAndEmptiesWithinAStepStaysPositive) {
  const Table table =
      swept(still_patches(R"({"count": 2, "dispersal": {"x": {"all": 50}}})", "[1, 1e-9]", "(-500)"),
            {"time.end=0.05", "time.step=0.01", "paths=1"});
  EXPECT_EQ(table.number("failed"), 0);
  EXPECT_GT(table.number("x_1_final"), 0);
}

TEST_P(PatchSystems, EqualPatchesDeclineAtTheirOwnRateFarIntoUnderflow) {
  const Rig rig(GetParam(),
                still_patches(R"({"count": 3, "dispersal": {"x": {"ring": 2}}})", "[1, 1, 1]", "(-10)"),
                {"time.end=100"});
  EXPECT_NEAR(rig.finals(rig.task(1))[0], std::log(3) - 1000, 2e-3);
}

// Each patch has its own Brownian motion, so the variance of the total is the sum of theirs.
TEST_P(PatchSystems, PatchesSwitchTogetherAndFluctuateApart) {
  const Table table =
      swept(R"({"equations": ["dr = s*dB"], "initial": {"r": 0}, "signed": ["r"], "patches": {"count": 2},
      "parameters": {"s": {"by_patch": [{"by_regime": [1, 2]}, 3]}}, "switching": {"generator": [[-1, 1], [1, -1]]}})",
            {"time.end=1", "time.step=0.05", "paths=20000"});
  for (const auto& [column, variance] :
       {std::pair{"r_1_final_se", 2.5}, {"r_2_final_se", 9.0}, {"r_final_se", 11.5}}) {
    constexpr double kurtosis = 4;  // at most, for this mixture of normals
    EXPECT_NEAR(std::pow(table.number(column), 2) * 20000, variance,
                sigmas * variance * std::sqrt((kurtosis - 1) / 20000));
  }
}

// On a ring, a cosine keeps its shape, and each step takes 2 c h (1 - cos(2 pi k / n)) of it away.
TEST_P(PatchSystems, AThousandInARingLoseTheirRippleAtItsKnownRate) {
  constexpr int count = 1000;
  const double angle = 2 * std::numbers::pi * 125 / count;
  std::vector<double> start(count);
  for (int i = 0; i < count; ++i) start[i] = 2 + std::cos(angle * i);
  const Table table =
      swept(still_patches(R"({"count": 1000, "dispersal": {"x": {"ring": 1}}})", fmt::format("{}", start)),
            {"time.end=2", "time.step=0.05", "paths=2"});
  const double left = std::pow(1 - 2 * 0.05 * (1 - std::cos(angle)), 40);
  for (const int i : {0, 3, 500, 999})
    EXPECT_NEAR(table.number(fmt::format("x_{}_final", i + 1)), 2 + left * std::cos(angle * i), 2e-5) << i;
  EXPECT_NEAR(table.number("x_mean"), 2 * count, 2e-5 * count);
}

class PatchLoops : public OnBackend {};
BRINK_ON_BACKENDS(PatchLoops, "cpu", "cuda");

TEST_P(PatchLoops, FollowTheReferenceWithSwitchingSeasonsAndEveryKindOfSpecies) {
  const Study study = Study::parse(R"j({"parameters": {"r": {"by_regime": [1, 0.2]}}, "signed": ["m"],
      "equations": ["dx = x*(r + m + sign(sin(9*t)) - x - y)*dt + 0.3*x*dB1", "dy = (0.1*x - y)*dt + 0.1*sqrt(y)*dB2", "dm = -m*dt + 0.2*dB3"],
      "initial": {"x": {"by_patch": [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2]}, "y": 1, "m": 0},
      "switching": {"generator": [[-3, 3], [2, -2]]},
      "patches": {"count": 20, "migration": {"x": {"grid": "r", "columns": 5}}}})j",
                                   {"time.end=0.7", "time.step=0.01"});
  const Problem problem(study.data(), {});
  ASSERT_TRUE(takes_loops(
      Experiment(problem, problem.equations, PathMeasures(problem.equations).measurements()).recipe()));
  const Result result = crosscheck(study, options());
  EXPECT_TRUE(result.passed) << result.summary;
}

TEST(PatchCost, GrowsWithTheLinksAndTheCodeDoesNotGrowAtAll) {
  const auto sizes = [](int patches) {
    const Rig rig(
        "reference",
        fmt::format(
            R"({{"model": "holling2", "patches": {{"dispersal": {{"x": {{"ring": 1}}}}, "count": {}}}}})",
            patches));
    const Loops loops = loops_of(rig.recipe().step, "slot", true);
    return std::array<double, 3>{1.0 * rig.recipe().operations(), 1.0 * loops.table.size(),
                                 1.0 * loops.body.size()};
  };
  const auto [few, many] = std::pair(sizes(100), sizes(1000));
  EXPECT_NEAR(many[0] / few[0], 10, 0.5);
  EXPECT_NEAR(many[1] / few[1], 10, 0.5);
  EXPECT_LT(many[2] / few[2], 1.5);
}

namespace {

std::string six_patches(const std::string& rates) {
  return R"({"equations": ["dx = 0*dt"], "initial": {"x": {"by_patch": [1, 2, 3, 4, 5, 9]}},
             "patches": {"count": 6, "migration": {"x": )" +
         rates + "}}}";
}

}  // namespace

TEST(PatchLayouts, AreTheirMatricesAndSurviveTheRecord) {
  const auto finals = [](const Study& study) { return sweep(study, {.backend = "reference"}).tables[0]; };
  for (const auto& [layout, matrix] : std::vector<std::pair<std::string, std::string>>{
           {R"({"grid": 2, "columns": 3})",
            "[[0,2,0,2,0,0], [2,0,2,0,2,0], [0,2,0,0,0,2], [2,0,0,0,2,0], [0,2,0,2,0,2], [0,0,2,0,2,0]]"},
           {R"({"line": 2})",
            "[[0,2,0,0,0,0], [2,0,2,0,0,0], [0,2,0,2,0,0], [0,0,2,0,2,0], [0,0,0,2,0,2], [0,0,0,0,2,0]]"},
           {R"({"edges": [[1, 6, 2], [6, 3, "1/2"]]})",
            "[[0,0,0,0,0,2], [0,0,0,0,0,0], [0,0,0,0,0,0], [0,0,0,0,0,0], [0,0,0,0,0,0], [0,0,0.5,0,0,0]]"}}) {
    const std::vector<std::string> settings = {"time.end=0.3", "time.step=0.01", "paths=1"};
    const Table found = finals(Study::parse(Study::parse(six_patches(layout), settings).to_json()));
    const Table expected = finals(Study::parse(six_patches(matrix), settings));
    for (int i = 1; i <= 6; ++i)
      EXPECT_NEAR(found.number(fmt::format("x_{}_final", i)), expected.number(fmt::format("x_{}_final", i)),
                  1e-12)
          << layout;
  }
}

TEST(PatchLayouts, ThatMakeNoSenseAreRefused) {
  for (const auto& [rates, reason] :
       std::vector<std::pair<std::string, std::string>>{{R"({"grid": 1})", "do not fill this grid"},
                                                        {R"({"grid": 1, "columns": 4})", "divides 6"},
                                                        {R"({"ring": 1, "columns": 3})", "only a grid"},
                                                        {R"({"ring": 1, "line": 1})", "one layout"},
                                                        {R"({"edges": [[1, 7, 1]]})", "not among 1 to 6"},
                                                        {R"({"edges": [[2, 2, 1]]})", "two different"},
                                                        {R"({"edges": [[1, 2]]})", "two patches and a rate"},
                                                        {R"({"edges": [[1, 2, 1], [1, 2, 3]]})", "twice"}}) {
    EXPECT_THAT(refusal_of([text = six_patches(rates)] { Study::parse(text); }), HasSubstr(reason));
  }
}

}  // namespace brink::test
