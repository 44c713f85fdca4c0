#include <cmath>

#include "tests/support/intervals.hpp"

namespace brink::test {
namespace {

const std::string harvested = R"j({"parameters": {"T": 1.7, "p": 0.3, "sigma": 0.5}, "initial": {"x": 1},
    "equations": ["dx = x*(1 - x)*dt + sigma*x*dB"], "impulses": [{"every": "T", "set": {"x": "(1 - p)*x"}}]})j";

}  // namespace

class ImpulseModels : public OnBackend {};
BRINK_ON_EVERY_BACKEND(ImpulseModels);

TEST_P(ImpulseModels, KillLogisticGrowthAtTheExactShareOrPeriod) {
  for (const auto& [name, range, truth] : {std::tuple{"p", R"("from": 0, "to": 1)", 1 - std::exp(-0.875 * 1.7)},
                                           {"T", R"("from": 0.1, "to": 1)", -std::log(0.7) / 0.875}}) {
    const Result result =
        boundary(Study::parse(harvested, {"invaders=x", "paths=32",
                                          std::string(R"(boundary={"tolerance": 0.001, "parameter": ")") +
                                              name + "\", " + range + "}"}),
                 options());
    EXPECT_EQ(result.tables[0].text("status"), "found") << result.summary;
    EXPECT_NEAR(result.tables[0].number(name), truth, 0.001);
  }
}

TEST_P(ImpulseModels, LowerTheLogisticMeanByTheirLogarithm) {
  expect_estimate(swept(harvested, {"time.end=51", "time.burn_in=17", "time.step=0.1", paths(120, 8000)}),
                  "x_mean", 0.875 + std::log(0.7) / 1.7, 1e-3);
}

// The trapezoid rule leaves (d h)^2 / 12.
TEST_P(ImpulseModels, KeepReleasedPredatorsAtTheirKnownMean) {
  const Table table = swept(R"j({"equations": ["dy = -0.6*y*dt + 0.3*y*dB"], "initial": {"y": 0},
    "impulses": [{"every": "T", "first": 0.33, "set": {"y": "y + 2"}}]})j",
                            {"sweep.T=[0.625, 2.5]", "time.end=50", "time.burn_in=20", "time.step=0.07",
                             "scheme=second-order", paths(120, 8000)});
  for (int row = 0; row < 2; ++row) {
    const double mean = 2 / (0.6 * table.number("T", row));
    // The window opens at the end of a step, a little into a period.
    expect_estimate(table, "y_mean", mean, 1e-3 * mean, row);
    EXPECT_EQ(table.number("y_extinct", row), 0) << "it starts empty, and has not yet arrived";
  }
}

TEST_P(ImpulseModels, LandOnTheirTimesAndReadTheStateJustBefore) {
  const Table table = swept(
      R"j({"equations": ["dc = dt", "dx = 0", "dy = 0", "dn = 0"], "initial": {"c": 0, "x": 1, "y": 2, "n": 0},
    "impulses": [{"at": [0.77, 0, 0.123], "set": {"x": "y + c", "y": "x"}}, {"every": 0.25, "set": {"n": "n + 1"}}]})j",
      {"time.end=1", "time.step=0.05", "paths=1"});
  EXPECT_NEAR(table.number("x_final"), 2.77, 1e-5);
  EXPECT_NEAR(table.number("y_final"), 1.123, 1e-5);
  EXPECT_NEAR(table.number("n_final"), 3, 1e-5) << "the value at an impulse's time is the one just before";
}

// From 1 to 2 takes log(2)/r, and log x is uniform in between. Feedback that leaves x alone acts once for each
// crossing.
TEST_P(ImpulseModels, FollowTheStateWithoutNoise) {
  const Table table =
      swept(R"j({"equations": ["dx = x*dt", "dn = 0", "dm = 0"], "initial": {"x": 1, "n": 0, "m": 0},
    "impulses": [{"when": "x >= 2", "set": {"x": "x/2", "n": "n + 1"}}, {"when": "1.5 < x", "set": {"m": "m + 1"}}]})j",
            {"time.end=7.1", "time.step=0.01", "paths=1"});
  EXPECT_NEAR(table.number("n_final"), 10, 1e-4);
  EXPECT_NEAR(table.number("m_final"), 10, 1e-4);
  EXPECT_NEAR(table.number("x_final"), std::exp(7.1) / 1024, 1e-4);
}

// Brownian motion with drift 1 that is put back by 1 at the level 2 has the mean 1.5 - variance / 2. Looking
// only at the steps would raise that by 0.58 sqrt(variance h), which is 0.03.
TEST_P(ImpulseModels, FollowTheStateWithNoiseToFirstOrder) {
  const Table table = swept(R"j({"equations": ["dx = dt + 0.5*dB"], "initial": {"x": 1.4}, "signed": ["x"],
    "impulses": [{"when": "x > 2", "set": {"x": "x - 1"}}]})j",
                            {"time.end=25", "time.burn_in=5", "time.step=0.01", paths(120, 4000)});
  expect_estimate(table, "x_mean", 1.5 - 0.125, 0.01);
}

// After a pulse that takes everyone, S = 1 - exp(-mu t), whose mean over a period is known.
TEST(Impulses, ThatEmptyAFedResidentLeaveItsInvasionRate) {
  const Study study = Study::load(
      "pulse-vaccination",
      {"p=1", "sigma1=0", "T=12", "invaders=I", R"(boundary={"parameter": "beta", "from": 2, "to": 8})"});
  const Table table = boundary(study, {.backend = "cpu"}).tables[0];
  ASSERT_EQ(table.text("status"), "found");
  const double exact = (2 + 0.3 * 0.3 / 2) / (1 + std::expm1(-1.2) / 1.2);
  EXPECT_LE(table.number("beta_lo"), exact);
  EXPECT_GE(table.number("beta_hi"), exact);
}

TEST(Feedback, ThatNeverEndsFailsThePathAndSaysWhy) {
  const Result result = sweep(Study::parse(R"j({"equations": ["dx = x*dt"], "initial": {"x": 1},
    "impulses": [{"when": "x > 2", "set": {"x": "3"}}]})j",
                                           {"time.end=1", "paths=1"}),
                              {.backend = "cpu"});
  EXPECT_EQ(result.tables[0].number("failed"), 1);
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("repeated for as long as its condition holds")));
}

// Without movement each patch decays alone. The second impulse moves half of the first patch to the third.
TEST_P(ImpulseModels, ActInThePatchThatTheyName) {
  const Table table = swept(R"(dI = -0.2 I dt
      patches: count 3
      I(0) = 0, I_2(0) = 7
      impulse: at 1, I_1 = I_1 + 5
      impulse: at 2, I_1 = I_1/2, I_3 = I_3 + I_1/2
      time: end 6, step 0.01)",
                            {"paths=1"});
  EXPECT_NEAR(table.number("I_1_final"), 2.5 * std::exp(-1), 1e-5);
  EXPECT_NEAR(table.number("I_2_final"), 7 * std::exp(-1.2), 1e-5);
  EXPECT_NEAR(table.number("I_3_final"), 2.5 * std::exp(-1), 1e-5);
}

}  // namespace brink::test
