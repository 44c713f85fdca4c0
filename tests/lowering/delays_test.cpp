#include <fmt/core.h>
#include <cmath>

#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

// Of z = births(z) - d, by bisection.
double characteristic_root(const std::function<double(double)>& births, double d) {
  Interval range{-d, 5};
  for (int k = 0; k < 60; ++k) {
    const double z = (range.low + range.high) / 2;
    (births(z) - d > z ? range.low : range.high) = z;
  }
  return range.low;
}

}  // namespace

class DelayModels : public OnBackend {};
BRINK_ON_EVERY_BACKEND(DelayModels);

// The invader ends far beyond the range of a float, above or below. Two steps cancel the first-order bias, and
// leave one of the size of the step's square.
TEST_P(DelayModels, GrowAtTheRootOfTheirCharacteristicEquation) {
  const double tau = 1.237;
  for (const auto& [past, kernel] : std::vector<std::pair<std::string, std::function<double(double)>>>{
           {"x(t - tau)", [&](double z) { return std::exp(-z * tau); }},
           {"gamma_delay(x, tau, 3)", [&](double z) { return std::pow(1 + z * tau / 3, -3); }},
           {"gamma_delay(x, tau, 1.6)", [&](double z) { return std::pow(1 + z * tau / 1.6, -1.6); }},
           {"window_mean(x, tau)", [&](double z) { return -std::expm1(-z * tau) / (z * tau); }}}) {
    const std::string model = fmt::format(
        R"j({{"parameters": {{"tau": {}}}, "equations": ["dx = (b*{} - x)*dt"], "initial": {{"x": 1}}}})j", tau,
        past);
    const auto rates_at = [&](const std::string& step) {
      return swept(model, {"invaders=x", "sweep.b=[0.2, 3]", "time.end=200", "time.burn_in=40",
                           "time.step=" + step, "paths=1"})
          .column("invasion_rate")
          .numbers;
    };
    const std::vector<double> fine = rates_at("0.01");
    const std::vector<double> coarse = rates_at("0.02");
    for (int row = 0; row < 2; ++row)
      EXPECT_NEAR(
          2 * fine[row] - coarse[row],
          characteristic_root([&, &kernel = kernel](double z) { return (row == 0 ? 0.2 : 3) * kernel(z); }, 1),
          2 * 0.02 * 0.02)
          << past << " " << row;
  }
}

// Kuechler and Mensch (1992). Euler's step reads the past half a step late.
TEST_P(DelayModels, HaveTheStationaryVarianceOfTheLinearEquation) {
  const auto variance = [](double tau) { return 0.25 * (1 + std::sin(tau)) / (2 * std::cos(tau)); };
  const Table table = swept(
      R"j({"equations": ["dx = -x(t - tau)*dt + 0.5*dB", "square = x^2"], "observe": ["square"],
    "initial": {"x": 0}, "signed": ["x"]})j",
      {"sweep.tau=[0, 0.003, 0.777]", "time.end=30", "time.burn_in=10", "time.step=0.01", paths(64, 8192)});
  for (int row = 0; row < 3; ++row) {
    const double tau = table.number("tau", row);
    expect_estimate(table, "square_mean", variance(tau), variance(tau + 0.01) - variance(tau), row);
  }
}

TEST_P(DelayModels, StartToCycleAtHalfPiInTheLogisticEquation) {
  const Table table = swept(R"j({"equations": ["dx = x*(1 - x(t - tau))*dt + 0.001*x*dB", "swing = (x - 1)^2"],
    "observe": ["swing"], "initial": {"x": 0.8}})j",
                            {R"(sweep.tau=["pi/2 - 0.04", "pi/2 + 0.04"])", "time.end=700", "time.burn_in=600",
                             "time.step=0.02", "paths=2"});
  EXPECT_LT(table.number("swing_mean", 0), 1e-3);
  EXPECT_GT(table.number("swing_mean", 1), 0.05);
}

// By the method of steps, with y the integral of the history. Each sum is off by half a step of its integrand's
// change.
TEST_P(DelayModels, ReadTheirHistory) {
  const Table table = swept(
      R"j({"equations": ["dx = 0", "dy = x(t - 1)*dt", "dz = window_mean(x, 1)*dt", "dw = gamma_delay(x, 0.5, 1)*dt", "dv = c(t - 1)*dt", "dc = c*dt"],
    "history": {"x": "-2*t"}, "initial": {"x": 0, "y": 0, "z": 0, "w": 0, "v": 0, "c": 3}, "signed": ["y", "z", "w", "v"]})j",
      {"time.end=1", "time.step=0.001", "paths=1"});
  EXPECT_NEAR(table.number("y_final"), 1 + 0.001, 1e-5);
  EXPECT_NEAR(table.number("z_final"), 1.0 / 3 + 0.0005, 1e-4);
  EXPECT_NEAR(table.number("w_final"), (1 - std::exp(-2)) / 2, 0.0005);
  EXPECT_NEAR(table.number("v_final"), 3, 1e-5);
}

// Interpolating between steps would lose a part of the variance that depends on where the delay falls.
TEST(DelayBetweenSteps, KeepsTheVarianceOfThePast) {
  const Table table =
      sweep(Study::parse(R"j({"equations": ["dw = dB", "square = w(t - 0.5)^2"], "observe": ["square"],
    "initial": {"w": 0}})j",
                         {"time.end=21", "time.burn_in=1", "time.step=1", "paths=4000000"}),
            {.backend = "cpu"})
          .tables[0];
  expect_estimate(table, "square_mean", 10, 0.05);  // of 20 steps, one more may round up than down
}

}  // namespace brink::test
