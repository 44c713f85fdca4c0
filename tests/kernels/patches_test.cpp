#include <cmath>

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

TEST(PatchCost, GrowsInProportionToTheLinks) {
  const auto operations = [](int patches) {
    const Rig rig("reference",
                  R"({"model": "holling2", "patches": {"dispersal": {"x": {"ring": 1}}, "count": )" +
                      std::to_string(patches) + "}}");
    return static_cast<double>(rig.recipe().program.code.size());
  };
  EXPECT_NEAR(operations(50) / operations(10), 5, 0.25);
}

}  // namespace brink::test
