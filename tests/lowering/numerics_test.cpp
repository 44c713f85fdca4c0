#include <algorithm>
#include <cmath>

#include "host/statistics/statistics.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class Numerics : public OnBackend {
 protected:
  static std::string model(const std::string& equation, const std::string& more = "") {
    return R"({"equations": [")" + equation + R"("], "initial": {"x": 1})" + more + "}";
  }
};
BRINK_ON_EVERY_BACKEND(Numerics);

TEST_P(Numerics, StrongNoiseNeverGoesNegative) {
  const Rig rig(GetParam(), model("dx = 2*x*dB"), {"time.end=1", "time.step=0.5"});
  ASSERT_TRUE(rig.recipe().output_is_logarithm[0]);
  const std::vector<double> logs = rig.finals(rig.task(20000));
  EXPECT_TRUE(std::all_of(logs.begin(), logs.end(), [](double log) { return std::isfinite(log); }));
  EXPECT_NEAR(mean_of(logs).value, -2, sigmas * 2 / std::sqrt(20000));
}

TEST_P(Numerics, PlainEulerFailsWhereItWouldGoNegative) {
  const Table table =
      swept(model("dx = 2*x*dB"), {"time.end=0.25", "time.step=0.25", "scheme=euler", "paths=20000"});
  const double below_minus_one = std::erfc(1 / std::sqrt(2)) / 2;
  EXPECT_NEAR(table.number("failed") / 20000, below_minus_one, sigmas * std::sqrt(below_minus_one / 20000));
}

// A float near -1000 has a spacing of 6e-5, and could not take in steps of 1e-5 at all. The fall fades
// smoothly, since an edge would make the run one in double precision.
TEST_P(Numerics, ADeepPathKeepsItsRateOfDecline) {
  const Rig rig(GetParam(), model("dx = -x*(5e4*exp(-50*t) + 0.01)*dt"), {"time.end=101", "time.step=0.001"});
  const std::unique_ptr<Ensemble> ensemble = rig.kernel().start(rig.task(1), 1000, no_pulse);
  ensemble->record(102);
  const std::vector<double> logs = ensemble->values(0);
  ASSERT_TRUE(rig.recipe().single_precision);
  EXPECT_NEAR(logs[1], 5e4 * 0.001 / std::expm1(-50 * 0.001) - 0.01, 1e-3);  // the steps' geometric series
  EXPECT_NEAR((logs[101] - logs[1]) / 100, -0.01, 1e-6);
}

TEST_P(Numerics, APlainSpeciesTakesInTinySteps) {
  const Table table = swept(model("dx = -0.001*dt"), {"x=1000", "time.end=100", "time.step=0.01", "paths=1"});
  EXPECT_NEAR(table.number("x_final"), 999.9, 1e-4);
}

TEST_P(Numerics, AFixedCatchReachesZeroAndStays) {
  const Table table = swept(model("dx = -h*dt", R"(, "parameters": {"h": 0.4})"), {"time.end=10", "paths=2"});
  EXPECT_EQ(table.number("failed"), 0);
  EXPECT_EQ(table.number("x_final"), 0);
  EXPECT_NEAR(table.number("x_extinct_time"), 2.5, 0.011);
}

// The Feller diffusion is at zero at time t with probability exp(-2 x0 / t).
TEST_P(Numerics, SquareRootNoiseReachesZeroAndStays) {
  const Rig rig(GetParam(), model("dx = sqrt(x)*dB"), {"time.end=2", "time.step=0.002"});
  const int count = 4000;
  const std::unique_ptr<Ensemble> ensemble = rig.kernel().start(rig.task(count), 50, no_pulse);
  ensemble->record(21);
  const std::vector<double> x = ensemble->values(0);
  int revived = 0;
  for (std::size_t i = count; i < x.size(); ++i) revived += x[i - count] == 0 && x[i] != 0 ? 1 : 0;
  EXPECT_EQ(revived, 0);
  EXPECT_GE(*std::min_element(x.begin(), x.end()), 0);
  const double absorbed = static_cast<double>(std::count(x.end() - count, x.end(), 0.0)) / count;
  EXPECT_NEAR(absorbed, std::exp(-1), sigmas * std::sqrt(0.25 / count));
}

TEST_P(Numerics, InflowLiftsASpeciesOffZero) {
  const Table table = swept(model("dx = (2 - x)*dt + 0.1*sqrt(x)*dB"), {"x=0", "time.end=1", "paths=2000"});
  expect_estimate(table, "x_final", 2 * (1 - std::pow(0.99, 100)));
}

TEST_P(Numerics, ABlowUpFailsAndIsNeitherExtinctNorAlive) {
  for (const std::string scheme : {"log-milstein", "milstein"}) {
    const Result result =
        sweep(Study::parse(model("dx = x^2*dt"), {"time.end=2", "paths=5", "scheme=" + scheme}), options());
    const Table& table = result.table("sweep");
    EXPECT_EQ(table.number("failed"), 5) << scheme;
    EXPECT_TRUE(std::isnan(table.number("x_extinct")) && std::isnan(table.number("x_mean")));
    EXPECT_THAT(result.warnings, ::testing::ElementsAre(AllOf(HasSubstr("5 of 5 paths failed"),
                                                              HasSubstr("Path 0 fails just after t = 1"),
                                                              HasSubstr("blow up"))));
  }
}

TEST_P(Numerics, ALeapFailsUnlessTheSchemeCutsItsSteps) {
  const std::string logistic = model("dx = x*(1 - x)*dt");
  std::vector<std::string> settings = {"x=100000", "time.end=1", "time.step=0.01", "paths=2"};
  const Table table = swept(logistic, settings);
  EXPECT_EQ(table.number("failed"), 0);
  EXPECT_NEAR(table.number("x_final"), 1 / (1 - (1 - 1e-5) * std::exp(-1)), 0.06);
  settings.emplace_back("scheme=milstein");
  EXPECT_EQ(swept(logistic, settings).number("failed"), 2);
}

// The start is within the allowance for unseen crossings, but it is seen.
TEST_P(Numerics, AStartJustAboveTheThresholdIsNoTouch) {
  const Table table =
      swept(model("dx = x*dB"), {"extinction_threshold=0.95", "time.end=1", "time.step=0.04", "paths=64"});
  EXPECT_GE(table.number("x_extinct_time"), 0.04);
}

TEST_P(Numerics, UnderEulerALandingFarBelowZeroIsAFailureAndANearOneAnExtinction) {
  const std::vector<std::string> settings = {"scheme=euler", "time.end=0.1", "time.step=0.01", "paths=2"};
  EXPECT_EQ(swept(model("dx = -1e4*dt"), settings).number("failed"), 2);
  EXPECT_EQ(swept(model("dx = -500*dt"), settings).number("x_extinct"), 1);
}

// The population is back within range by the end, but its sum over time has overflowed, in either precision.
TEST_P(Numerics, AMeanThatOverflowsFailsItsPathInEveryColumn) {
  const Table table = swept(model("dx = 100*sign(8 - t)*x*dt"), {"time.end=16", "time.step=0.01", "paths=2"});
  EXPECT_EQ(table.number("failed"), 2);
  EXPECT_TRUE(std::isnan(table.number("x_final")));
}

// From regime 1, the chance of regime 2 is 3/4 (1 - e^-4t), however the steps fall.
TEST_P(Numerics, TheRegimeAtTheEndHasItsExactLawAtLongSteps) {
  constexpr int count = 20000;
  for (const double end : {0.05, 0.55, 2.0}) {
    const Rig rig(GetParam(),
                  model("dx = 0*dt", R"(, "switching": {"generator": [[-3, 3], [1, -1]], "start": 1})"),
                  {"time.step=0.5", "time.end=" + std::to_string(end)});
    const Estimate share = mean_of(rig.finals(rig.task(count), 1));
    EXPECT_NEAR(share.value, -0.75 * std::expm1(-4 * end), sigmas * share.error) << end;
  }
}

TEST_P(Numerics, TheLastStepLandsOnTheEnd) {
  const std::string brownian = model("dx = dB", R"(, "signed": ["x"])");
  EXPECT_EQ(Rig(GetParam(), brownian, {"time.end=0.05", "time.step=0.05/11"}).task(1).plan.steps, 11);
  const Rig rig(GetParam(), brownian, {"time.end=1", "time.step=0.3"});
  const int count = 40000;
  const double variance = std::pow(mean_of(rig.finals(rig.task(count))).error, 2) * count;
  EXPECT_NEAR(variance, 1, sigmas * std::sqrt(2.0 / count));
}

// 1 - exp(-x) has the factor x, so the prey steps in logarithms and its loss per head tends to c y.
TEST_P(Numerics, AnIvlevResponseSurvivesUnderflow) {
  const Rig rig(GetParam(), model("dx = -5*(1 - exp(-2*x))*dt"), {"x=1e-30", "time.end=100"});
  EXPECT_NEAR(rig.finals(rig.task(1))[0], std::log(1e-30) - 1000, 1e-3);
}

TEST_P(Numerics, GompertzGrowthRecoversFromUnderflow) {
  const Rig rig(GetParam(), model("dx = 0.1*x*log(2/x)*dt"), {"x=1e-300", "time.end=10"});
  EXPECT_NEAR(rig.finals(rig.task(1))[0], std::log(2) + std::log(0.5e-300) * std::pow(0.999, 1000), 1e-3);
}

TEST_P(Numerics, AHelperThatIsNotFiniteCostsOnlyItsOwnColumn) {
  const Table table =
      swept(R"j({"equations": ["dx = -dt", "inverse = 1/x"], "initial": {"x": 1}, "observe": ["inverse"]})j",
            {"time.end=2", "paths=2"});
  EXPECT_EQ(table.number("x_extinct"), 1);
  EXPECT_TRUE(std::isnan(table.number("inverse_mean")));
}

}  // namespace brink::test
