#include <cmath>

#include "tests/support/fixtures.hpp"
#include "tests/support/quadrature.hpp"

namespace brink::test {

class InvasionRates : public OnBackend {
 protected:
  // The bias of the step is first order, so the change from twice the step measures it; half as much again is
  // allowed for the next order. `digits` is the precision to which the expected value is known.
  static void expect_rate(const std::string& study, std::vector<std::string> settings, double step,
                          double expected, double digits = 0) {
    settings.push_back(paths(64, 2048));
    const auto at_step = [&](double h) {
      std::vector<std::string> all = settings;
      all.push_back("time.step=" + std::to_string(h));
      return swept(study, all);
    };
    const Table fine = at_step(step);
    const double bias = std::abs(fine.number("invasion_rate") - at_step(2 * step).number("invasion_rate"));
    EXPECT_LT(bias, 0.02) << "the allowance for bias would hide a wrong rate";
    expect_estimate(fine, "invasion_rate", expected, 1.5 * bias + digits);
  }
};
BRINK_ON_EVERY_BACKEND(InvasionRates);

TEST_P(InvasionRates, OfOneSpeciesMatchesQuadratureWithFarLessSpreadThanTheSlope) {
  const std::string study = R"({"model": "holling2", "invaders": ["y"], "parameters": {"sigma1": 0.6},
                                "time": {"end": 200, "step": 0.05, "burn_in": 50}})";
  expect_rate(study, {}, 0.05, holling2_gain(0.6) - 0.09 / 2);
  EXPECT_LT(swept(study, {"paths=64"}).number("invasion_rate_se") * 8, 0.004);
}

// The rate is linear in what the controls measure, so it is exact but for rounding.
TEST_P(InvasionRates, UnderSwitchingIsTheKnownGrowthLessTheHarvest) {
  const Table table =
      swept(R"({"model": "leslie-gower", "invaders": ["x"], "parameters": {"E": 0.5}, "paths": 64,
                                "time": {"end": 200, "step": 0.05, "burn_in": 50}})");
  expect_estimate(table, "invasion_rate", 0.8191667 - 0.5, 1e-7);
  EXPECT_LT(table.number("invasion_rate_se"), 1e-4);
}

TEST_P(InvasionRates, OfTwoSpeciesThatVanishTogether) {
  expect_rate(R"({"model": "ratio-holling4", "invaders": ["x", "y"], "time": {"end": 1000, "burn_in": 200},
                  "parameters": {"r": 0.1, "c": 0.09, "a": 1, "s": 0.02, "m": 0.2, "alpha": 0.5, "beta": 0.01}})",
              {}, 0.2, -0.03365, 5e-6);
}

TEST_P(InvasionRates, OfASpeciesOverPatches) {
  const std::string study =
      R"({"model": "patches", "invaders": ["x"], "parameters": {"sigma2": 0}, "time": {"end": 160, "burn_in": 120}})";
  expect_rate(study, {"sigma1=0.5"}, 0.02, 0.30494, 5e-6);
  expect_rate(study, {"sigma1=1"}, 0.02, 0.09889, 5e-6);
}

// With no residents and no noise, the rate is the leading eigenvalue of [[-2, 3], [1, -0.5]].
TEST_P(InvasionRates, WithInflowWrittenByHand) {
  expect_rate(
      R"j({"model": {"equations": ["dJ = (3*A/(1 + A) - 2*J)*dt", "dA = (J - 0.5*A - A^2)*dt"], "initial": {"J": 0, "A": 1}},
                   "invaders": ["J", "A"], "time": {"end": 20, "burn_in": 10}})j",
      {}, 0.005, -1.25 + std::sqrt(0.75 * 0.75 + 3));
}

// The window holds no whole number of seasons, and cutting it sharply would err by up to 0.01.
TEST_P(InvasionRates, UnderSeasonsIsTheMeanGrowth) {
  const Table table = swept(R"j({"model": {"equations": ["dx = x*(0.1 + sin(t) - x)*dt"], "initial": {"x": 1}},
                                 "invaders": ["x"], "paths": 2, "time": {"end": 205, "burn_in": 50}})j");
  EXPECT_NEAR(table.number("invasion_rate"), 0.1, 1e-4);
}

// The prey's log growth is -0.28 here, and taking it for zero would shift the rate.
TEST_P(InvasionRates, AResidentThatDiesIsNoticedAndNotUsedAsAControl) {
  const Result result = sweep(
      Study::parse(R"({"model": "holling2", "invaders": ["y"], "parameters": {"sigma1": 1.6}, "paths": 256,
                                               "time": {"end": 300, "step": 0.05, "burn_in": 200}})"),
      options());
  expect_estimate(result.table("sweep"), "invasion_rate", -0.4 - 0.09 / 2, 1e-4);
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("resident 'x' dies out")));
}

TEST_P(InvasionRates, APositiveRateWithBothSpeciesDyingDrawsAWarning) {
  const Result result = sweep(
      Study::parse(R"({"model": "ratio-holling4", "invaders": ["y"], "parameters": {"alpha": 1.3}, "paths": 128,
                                               "time": {"end": 400, "step": 0.02, "burn_in": 50}})"),
      options());
  EXPECT_NEAR(result.table("sweep").number("invasion_rate"), 0.505, 1e-5);
  EXPECT_THAT(result.warnings,
              ::testing::Contains(AllOf(HasSubstr("free run disagrees"), HasSubstr("decline"))));
}

class CompiledInvasionRates : public OnBackend {};
BRINK_ON_BACKENDS(CompiledInvasionRates, "cpu", "cuda");

TEST_P(CompiledInvasionRates, EqualTheReferenceOnTheSameNoise) {
  for (const std::string study : {R"("holling2", "invaders": ["y"])", R"("leslie-gower", "invaders": ["x"])"}) {
    const Study parsed = Study::parse(
        R"({"paths": 70, "time": {"end": 200, "step": 0.05, "burn_in": 50}, "model": )" + study + "}");
    EXPECT_NEAR(sweep(parsed, options()).table("sweep").number("invasion_rate"),
                sweep(parsed, {.backend = "reference"}).table("sweep").number("invasion_rate"), 1e-5);
  }
}

}  // namespace brink::test
