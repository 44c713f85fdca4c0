#include <cmath>

#include "tests/support/fixtures.hpp"

namespace brink::test {

class KnownAnswers : public OnBackend {};
BRINK_ON_EVERY_BACKEND(KnownAnswers);

// Alone, the prey is Gamma with shape 2a/sigma^2 - 1 and rate 2b/sigma^2. The scheme keeps the mean exactly,
// and inflates the variance by the factor 1/(1 - kappa h/2), with kappa = a - sigma^2/2; twice that is allowed.
TEST_P(KnownAnswers, PreyAloneHasTheGammaMeanAndVariance) {
  const Table table = swept(R"({
    "model": {"parameters": {"a": 1, "b": 0.5, "sigma": 0.6}, "initial": {"x": 1}, "observe": ["spread"],
              "equations": ["dx = x*(a - b*x)*dt + sigma*x*dB", "spread = (x - (a - sigma^2/2)/b)^2"]},
    "time": {"end": 70, "step": 0.01, "burn_in": 20}})",
                            {paths(500, 20000)});
  const double shape = 2 / 0.36 - 1;
  const double rate = 1 / 0.36;
  expect_estimate(table, "x_mean", shape / rate);
  expect_estimate(table, "spread_mean", shape / (rate * rate), 0.82 * 0.01 * shape / (rate * rate));
}

TEST_P(KnownAnswers, LeslieGowerHasItsTimeAverages) {
  const Table table = swept(R"({"model": "leslie-gower", "time": {"end": 100, "step": 0.02, "burn_in": 40},
                                "sweep": {"E": [0, 0.3]}})",
                            {paths(300, 10000)});
  const auto mean = [](double first, double second) { return (2 * first + second) / 3; };
  const double pressure = mean(0.5 - 0.01 / 2, 0.3 - 0.09 / 2) / 0.8;
  const double growth = mean(1.2 - 0.04 / 2, 0.8 - 0.16 / 2) - 0.4 * pressure;
  for (const int row : {0, 1}) {
    expect_estimate(table, "pressure_mean", pressure, 0, row);
    expect_estimate(table, "x_mean", (growth - table.number("E", row)) / 0.5, 0, row);
  }
  expect_estimate(table, "yield_mean", 0.3 * (growth - 0.3) / 0.5, 0, 1);
}

// First passage of a Brownian motion with drift. Without the correction the share would be about 0.442.
TEST_P(KnownAnswers, TheThresholdIsCorrectedForUnseenCrossings) {
  const Table table = swept(R"({"model": {"equations": ["dx = 0.3*x*dt + x*dB"], "initial": {"x": 1}},
                                "time": {"end": 5, "step": 0.01}, "extinction_threshold": 0.1})",
                            {paths(50000, 1000000)});
  const auto normal = [](double z) { return std::erfc(-z / std::sqrt(2)) / 2; };
  const double depth = std::log(10);
  const double exact =
      normal((-depth + 1) / std::sqrt(5)) + std::exp(0.4 * depth) * normal((-depth - 1) / std::sqrt(5));
  const double error = std::sqrt(exact * (1 - exact) / table.number("paths"));
  EXPECT_NEAR(exact, 0.45554, 1e-5);
  EXPECT_NEAR(table.number("x_extinct"), exact, sigmas * error);
  EXPECT_LT(sigmas * error, exact - 0.442) << "too few paths to tell the correction from none";
  EXPECT_NEAR(table.number("x_extinct_hi") - table.number("x_extinct_lo"), 2 * 1.96 * error, 0.01 * error);
}

TEST_P(KnownAnswers, ItoAndStratonovichHaveTheirMeans) {
  for (const auto& [calculus, rate] : {std::pair<std::string, double>{"ito", 0.1}, {"stratonovich", 0.6}}) {
    const Table table =
        swept(R"({"model": {"equations": ["dx = 0.1*x*dt + x*dB"], "initial": {"x": 1}, "calculus": ")" +
                  calculus + R"("}, "time": {"end": 1, "step": 0.05}})",
              {paths(50000, 1000000)});
    expect_estimate(table, "x_final", std::exp(rate));
  }
}

// The mean of an Ornstein-Uhlenbeck process under the Euler step is exact: 1 - 3 (1 - h)^n.
TEST_P(KnownAnswers, ASignedVariableGoesNegativeAndHasNoThreshold) {
  const Table table =
      swept(R"({"model": {"equations": ["dr = (1 - r)*dt + 2*dB"], "initial": {"r": -2}, "signed": ["r"]},
                                "time": {"end": 0.5, "step": 0.01}, "paths": 20000})");
  expect_estimate(table, "r_final", 1 - 3 * std::pow(0.99, 50));
  EXPECT_TRUE(std::isnan(table.number("r_extinct")));
}

TEST_P(KnownAnswers, ASeasonalRateIsTakenAtTheStartOfEachStep) {
  const Table table = swept(R"({"model": {"equations": ["dx = x*cos(2*pi*t/4)*dt"], "initial": {"x": 1}},
                                "time": {"end": 1, "step": 0.01}, "paths": 1})");
  double log = 0;
  for (int n = 0; n < 100; ++n) log += std::cos(M_PI / 2 * n * 0.01) * 0.01;
  EXPECT_NEAR(table.number("x_final"), std::exp(log), 1e-5);
}

TEST_P(KnownAnswers, ASharedBrownianMotionCorrelatesSpecies) {
  const Table table = swept(R"j({"model": {"equations": ["du = dB1", "dv = 0.6*dB1 + 0.8*dB2", "both = u*v"],
                                "initial": {"u": 0, "v": 0}, "signed": ["u", "v"], "observe": ["both"]},
                                "time": {"end": 1.1, "step": 0.1, "burn_in": 1}, "paths": 20000})j");
  expect_estimate(table, "both_mean", 0.6);
}

// With no noise, x = exp(-t) is first at or below 0.5 on the grid at t = 0.7.
TEST_P(KnownAnswers, TheExtinctionTimeIsTheFirstTouch) {
  const Table table =
      swept(R"({"model": {"equations": ["dx = -x*dt"], "initial": {"x": "x0"}, "parameters": {"x0": 1}},
                                "time": {"end": 1, "step": 0.1}, "paths": 3, "extinction_threshold": 0.5,
                                "sweep": {"x0": [0, 0.4, 1, 1.3, 2]}})");
  EXPECT_THAT(table.column("x_extinct").numbers, ::testing::ElementsAre(1, 1, 1, 1, 0));
  EXPECT_THAT(
      table.column("x_extinct_time").numbers,
      ::testing::Pointwise(::testing::NanSensitiveDoubleNear(1e-6), std::vector<double>{0, 0, 0.7, 1, NAN}));
  EXPECT_EQ(table.number("x_final", 0), 0);
  EXPECT_EQ(table.number("x_mean_se", 2), 0);
}

}  // namespace brink::test
