#include <algorithm>
#include <cmath>

#include "tests/support/fixtures.hpp"

namespace brink::test {

class Papers : public OnBackend {
 protected:
  static Table ratio_model(std::vector<std::string> settings, const std::string& time, int slow_paths) {
    settings.push_back(paths(slow_paths, 2000));
    return swept(R"({"model": "ratio-holling4", "time": )" + time + "}", settings);
  }

  static std::string coupled_noise(int regime, const std::string& parameters, const std::string& time) {
    return R"({"model": "coupled-noise", "switching": {"generator": [[0, 0], [0, 0]], "start": )" +
           std::to_string(regime) + R"(}, "parameters": )" + parameters + R"(, "time": )" + time + "}";
  }

  const std::string figure3_noise_ = R"j({"mu1": "sqrt(0.2)", "sigma2": "sqrt(30)", "mu2": "sqrt(30)"})j";
};
BRINK_ON_EVERY_BACKEND(Papers);

// The log of y has no trend, so m y/x averages s - beta^2/2 at any step.
TEST_P(Papers, TheRatioAveragesWhatThePredatorNeeds) {
  const Table table = ratio_model({}, R"({"end": 300, "step": 0.05, "burn_in": 100})", 100);
  expect_estimate(table, "ratio_mean", (0.51 - 0.01 / 2) / 0.4);
  EXPECT_EQ(table.number("x_extinct") + table.number("y_extinct"), 0);
}

// In Figure 3 the predator declines at only 0.002 a unit of time, against noise of 0.21.
TEST_P(Papers, RatioFiguresThreeToFiveEndAsTheTableSays) {
  const auto figure = [](const std::string& alpha, const std::string& beta, const std::string& time) {
    return ratio_model({"r=0.1", "c=0.09", "a=1", "s=0.02", "m=0.2", "alpha=" + alpha, "beta=" + beta}, time,
                       16);
  };
  const Table third = figure("0.01", "0.21", R"({"end": 100000, "step": 1})");
  EXPECT_EQ(third.number("x_extinct"), 0);
  EXPECT_GT(third.number("y_extinct"), 0.9);
  for (const std::string beta : {"0.01", "0.21"}) {
    const Table both = figure("0.5", beta, R"({"end": 5000, "step": 0.1})");
    EXPECT_EQ(both.number("failed"), 0);
    EXPECT_EQ(both.number("x_extinct") + both.number("y_extinct"), 2) << beta;
  }
}

TEST_P(Papers, UnderStrongNoiseBothDieAndNoPathFails) {
  const Table table = ratio_model({"alpha=1.8"}, R"({"end": 400, "step": 0.01, "burn_in": 100})", 40);
  EXPECT_EQ(table.number("failed"), 0);
  EXPECT_EQ(table.number("x_extinct") + table.number("y_extinct"), 2);
  EXPECT_GT(table.number("ratio_mean"), 1);
}

// Both species sink at rate 10 with y/x = 2, so the Holling IV term is 4c / (4a + 2b + 1) throughout.
TEST_P(Papers, RatiosSurviveNearEToTheMinusThousand) {
  const Table table =
      swept(R"j({"model": {"initial": {"x": 1, "y": 2}, "observe": ["ratio", "holling4", "scaled"],
      "equations": ["dx = -10*x*dt", "dy = y*(-10 + 2 - ratio)*dt", "ratio = y/x", "scaled = (x/y)/(1 + x/y) + sqrt(x*y)/(x + y)",
                    "holling4 = 0.8*y^2/(0.8*y^2 + 0.1*x*y + x^2)"]},
      "time": {"end": 101, "step": 0.01, "burn_in": 100}, "paths": 2})j");
  EXPECT_EQ(table.number("x_final"), 0);
  EXPECT_NEAR(table.number("ratio_mean"), 2, 1e-4);
  EXPECT_NEAR(table.number("holling4_mean"), 3.2 / 4.4, 1e-4);
  EXPECT_NEAR(table.number("scaled_mean"), (1 + std::sqrt(2)) / 3, 1e-4);
}

TEST_P(Papers, CoupledNoiseConvergesToItsEquilibria) {
  for (const auto& [regime, x, y] : {std::tuple{1, 0.81054, 0.34303}, {2, 0.81198, 0.32764}}) {
    const Table table = swept(coupled_noise(regime, "{}", R"({"end": 60, "step": 0.02})"), {"paths=50"});
    EXPECT_NEAR(table.number("x_final"), x, 2e-5);
    EXPECT_NEAR(table.number("y_final"), y, 2e-5);
    EXPECT_LT(table.number("y_final_se"), 1e-6);
  }
}

// The share that dies, 69%, is itself from a simulation, and given to two digits.
TEST_P(Papers, FigureThreeShowsBothOutcomesAtASmallStep) {
  const Rig rig(GetParam(), coupled_noise(1, figure3_noise_, R"({"end": 20, "step": 0.0005})"));
  const int count = GetParam() == "cpu" ? 2000 : 96;
  const std::vector<double> logs = rig.finals(rig.task(count), 1);
  const auto share = [&](auto is_counted) {
    return static_cast<double>(std::count_if(logs.begin(), logs.end(), is_counted)) / count;
  };
  const double allowed = sigmas * std::sqrt(0.69 * 0.31 / count) + 0.01;
  EXPECT_NEAR(share([](double log) { return log < std::log(1e-6); }), 0.69, allowed);
  EXPECT_NEAR(share([](double log) { return std::abs(log - std::log(0.34303)) < 0.01; }), 0.31, allowed);
}

TEST_P(Papers, FigureThreeAtACoarseStepFailsPathsOnlyIfStepsAreNotCut) {
  for (const std::string scheme : {"log-milstein", "milstein"}) {
    const Study study = Study::parse(coupled_noise(1, figure3_noise_, R"({"end": 5, "step": 0.01})"),
                                     {"scheme=" + scheme, paths(256, 1024)});
    const Result result = sweep(study, options());
    const Table& table = result.table("sweep");
    EXPECT_EQ(table.number("failed") > 0, scheme == "milstein");
    if (scheme == "milstein") {
      EXPECT_THAT(result.warnings,
                  ::testing::Contains(AllOf(HasSubstr("failed"), HasSubstr("time.step=0.001"))));
    }
    // Only a leap of the predator can wipe out the prey, so none of those may be left among the sound paths.
    EXPECT_EQ(table.number("x_extinct"), 0) << scheme;
  }
}

}  // namespace brink::test
