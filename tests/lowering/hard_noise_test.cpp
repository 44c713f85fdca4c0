#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "host/statistics/statistics.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class HardNoise : public OnBackend {
 protected:
  static void expect_share(const Table& table, const std::string& column, double chance, double bias = 0) {
    EXPECT_EQ(table.number("failed"), 0);
    EXPECT_NEAR(table.number(column), chance,
                sigmas * std::sqrt(chance * (1 - chance) / table.number("paths")) + bias)
        << column;
  }

  static double normal_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }
};
BRINK_ON_EVERY_BACKEND(HardNoise);

// Each of these has some paths cut, and on a GPU a second kernel then runs those.
TEST_P(HardNoise, CutStepsFollowTheReference) {
  for (
      const std::string study : {
          R"j({"scheme": "second-order", "parameters": {"r": {"by_regime": [3, -1]}}, "switching": {"generator": [[-9, 9], [9, -9]]}, "model": {
              "equations": ["dx = x*(r - x)*dt + (0.3 + x)*x*dB1", "dy = (x - y)*dt + 0.5*x*y*dB2"], "initial": {"x": 1, "y": 1}}})j",
          R"j({"model": {"equations": ["dx = (0.4 - x)*dt + sqrt(x*(1 - x))*dB"], "initial": {"x": 0.5}}, "extinction_threshold": 0.001})j"}) {
    const std::vector<std::string> settings = {"time.end=1.02", "time.step=0.05", "precision=double",
                                               "paths=50"};
    const Table expected = sweep(Study::parse(study, settings), {.backend = "reference"}).table("sweep");
    const Table found = swept(study, settings);
    EXPECT_EQ(found.number("failed"), 0);
    for (const char* column : {"x_mean", "x_final", "x_extinct"})
      EXPECT_NEAR(found.number(column), expected.number(column), 1e-7) << column << study;
  }
}

// 1/x is a Bessel process of three dimensions, and x a strict local martingale: its mean falls. The sum of its
// noise is then no control, and would put the mean back at 1.
TEST_P(HardNoise, NoiseThatGrowsFasterThanItsSpeciesFailsNoPath) {
  const Table table = swept(R"({"equations": ["dx = x^2*dB"], "initial": {"x": 1}})",
                            {"time.end=1", "time.step=0.01", "scheme=second-order", paths(2000, 200000)});
  EXPECT_EQ(table.number("failed"), 0);
  expect_estimate(table, "x_final", 2 * normal_below(1) - 1);
  // The integral of that over time.
  expect_estimate(table, "x_mean", 4 * normal_below(1) - 3 + std::sqrt(2 / std::numbers::pi) * std::exp(-0.5));
}

// Under selection s, an allele at x is lost with the chance (e^(-2 s x) - e^(-2 s)) / (1 - e^(-2 s)).
TEST_P(HardNoise, AFrequencyStopsAtZeroAndAtOne) {
  const double lost = (std::exp(0.6 * 2) - std::exp(2)) / (1 - std::exp(2));
  for (const std::string noise : {"sqrt(x*(1 - x))", "(x - x^2)^0.5"}) {
    if (GetParam() != "cpu" && noise[0] == '(') continue;
    const Table table =
        swept(R"({"initial": {"x": 0.6}, "equations": ["dx = -x*(1 - x)*dt + )" + noise + R"(*dB"]})",
              {"time.end=14", "time.step=0.005", paths(256, 20000)});
    expect_share(table, "x_extinct", lost);
    EXPECT_NEAR(table.number("x_final"), 1 - table.number("x_extinct"), 1e-4);
  }
}

TEST_P(HardNoise, EquationsThatLeadThroughAWallStillFail) {
  for (const std::string push : {"0.2*dt", "0.5*x*dB2"}) {
    if (GetParam() == "cuda" && push != "0.2*dt") continue;
    const Table table =
        swept(R"({"initial": {"x": 0.9}, "equations": ["dx = sqrt(x*(1 - x))*dB1 + )" + push + R"("]})",
              {"time.end=3", "paths=64"});
    EXPECT_GT(table.number("failed"), 32) << push;
  }
}

// Zero is reached all the time. Forgiving each overshoot would raise the mean by a third.
TEST_P(HardNoise, AWeakSupplyKeepsItsMean) {
  const Table table = swept(R"j({"equations": ["dx = (0.05 - x)*dt + sqrt(x)*dB"], "initial": {"x": 0.05}})j",
                            {"time.end=20", "time.step=0.005", paths(256, 20000)});
  EXPECT_EQ(table.number("failed"), 0);
  expect_estimate(table, "x_mean", 0.05, 0.005 / 20);  // what is still owed at the end
}

TEST_P(HardNoise, NoiseThatIsSharedStopsWhenItsSourceIsGone) {
  const Rig rig(
      GetParam(),
      R"j({"equations": ["dI = -I*dt - sqrt(I)*dB", "dR = I*dt + sqrt(I)*dB"], "initial": {"I": 0.1, "R": 5}})j",
      {"time.end=100", "time.step=0.02"});
  for (const double recovered : rig.finals(rig.task(32), 1)) EXPECT_NEAR(recovered, 5.1, 0.03);
}

// By the reflection principle. The whole run is two steps.
TEST_P(HardNoise, AThresholdThatIsTouchedAndLeftWithinAStepCounts) {
  const std::vector<std::string> settings = {"time.end=1", "time.step=0.5", "extinction_threshold=0.5",
                                             paths(20000, 200000)};
  expect_share(swept(R"({"equations": ["dx = dB"], "initial": {"x": 1}})", settings), "x_extinct",
               2 * normal_below(-0.5));
  expect_share(
      swept(
          R"({"scheme": "second-order", "model": {"equations": ["dx = 0.5*x*dt + x*dB"], "initial": {"x": 1}}})",
          settings),
      "x_extinct", 2 * normal_below(std::log(0.5)));
}

// The chain and the Brownian path are the same at each step, so these sums are too.
TEST_P(HardNoise, EachRegimeCountsForTheTimeThatItHeld) {
  const Rig rig(GetParam(), R"({"equations": ["dx = r*dt + s*dB"], "initial": {"x": 0}, "signed": ["x"],
                   "parameters": {"r": {"by_regime": [5, -3]}, "s": {"by_regime": [0, 2]}},
                   "switching": {"generator": [[-40, 40], [20, -20]]}})",
                {"time.end=2", "time.step=1/64", "precision=double"});
  constexpr int count = 2000;
  const std::vector<double> fine = rig.finals(rig.task(count));
  const std::vector<double> coarse = rig.finals(rig.task(count, 32));
  for (int i = 0; i < 20; ++i) EXPECT_NEAR(coarse[i], fine[i], 2e-3);
  // 4 for two thirds of the time, and the integral of the drift's covariance, (128/9) e^(-60 t).
  const double variance = 16.0 / 3 + 2 * 128.0 / 9 / 60 * (2 - 1.0 / 60);
  const Estimate mean = mean_of(coarse);
  EXPECT_NEAR(mean.value, -2.0 / 3, sigmas * mean.error);
  EXPECT_NEAR(mean.error * mean.error * count, variance, sigmas * variance * std::sqrt(2.0 / count));
}

TEST(Cuts, OfOnePointChangeNoBitOfAnother) {
  const std::string study =
      R"j({"model": {"equations": ["dx = x*(r - x)*dt + (0.3 + s*x)*x*dB", "dz = (x - z)*dt + 0.1*dB2"],
    "initial": {"x": 1, "z": 1}, "parameters": {"r": {"by_regime": [2, 0.5]}, "s": 0, "q": 1},
    "switching": {"generator": [["-q", "q"], [3, -3]]}}, "time": {"end": 20, "step": 0.05}, "extinction_threshold": 0.7})j";
  for (const std::string paths : {"paths=3", "paths=7", "paths=16"}) {
    const auto first_row = [&](const std::string& strengths, const std::string& rates) {
      const Table table =
          sweep(Study::parse(study, {paths, "sweep.q=" + rates, "sweep.s=" + strengths}), {.backend = "cpu"})
              .table("sweep");
      return std::array{table.number("x_mean"), table.number("x_final"), table.number("z_final"),
                        table.number("x_extinct_time"), table.number("z_extinct_time")};
    };
    EXPECT_EQ(first_row("[0.1, 0.1001]", "[1, 1.001]"), first_row("[0.1, 3, 1, 2, 0.5, 4, 5, 6]", "[1, 30]"))
        << paths;
  }
}

TEST(Units, FarFromOneMoveToDoublePrecisionWithANote) {
  const auto run = [](double unit, std::string& notes) {
    return sweep(
               Study::parse(
                   R"j({"equations": ["dx = x*(1 - x^5/K^5)*dt + 0.3*x*dB", "u = x/K"], "observe": ["u"], "initial": {"x": "K"}})j",
                   {fmt::format("K={}", unit), "extinction_threshold=0", "time.end=10", "time.step=0.01",
                    "paths=64"}),
               {.backend = "cpu", .on_note = [&](const std::string& note) { notes += note; }})
        .table("sweep");
  };
  std::string notes;
  const double expected = run(1, notes).number("u_mean");
  EXPECT_NEAR(run(1e4, notes).number("u_mean"), expected, 1e-5);
  EXPECT_THAT(notes, Not(HasSubstr("double")));
  for (const double unit : {1e9, 1e-9}) {
    notes.clear();
    EXPECT_NEAR(run(unit, notes).number("u_mean"), expected, 1e-5);
    EXPECT_THAT(notes, HasSubstr("double"));
  }
}

}  // namespace brink::test
