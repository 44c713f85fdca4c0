#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "host/scales/pilot.hpp"
#include "tests/support/cases.hpp"

namespace brink::test {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;

Study logistic(const std::vector<std::string>& settings) {
  return Study::parse(
      R"({"model": {"equations": ["dx = r*x*(1 - x/K)*dt + sqrt(0.2*r)*x*dB"], "initial": {"x": "K/2"},
                                    "parameters": {"r": 1, "K": 1}}, "paths": 256})",
      settings);
}

Result swept_on_cpu(const Study& study) { return sweep(study, {.backend = "cpu"}); }

nlohmann::json record_of(const Result& result) { return nlohmann::json::parse(result.record); }

}  // namespace

// In logarithms, x rests at 0.9 K and returns there at the rate 0.9 r.
TEST(Scales, FollowTheUnitsOfTimeAndPopulation) {
  for (const auto& [r, capacity] : {std::pair{1.0, 1.0}, {1e-5, 1e9}, {3e4, 2e-12}}) {
    const Study study = logistic({fmt::format("r={}", r), fmt::format("K={}", capacity)});
    const Problem problem(study.data(), {});
    const Scales scales = Pilot(problem).at({});
    EXPECT_NEAR(scales.rate / r, 0.9, 1e-6);
    EXPECT_NEAR(scales.species[0].size / capacity, 0.9, 1e-6);
    EXPECT_NEAR(scales.modes.at(0).time * r, 1 / 0.9, 1e-6);
  }
}

TEST(Scales, ArePrintedByExplainWithEachFate) {
  const Study study =
      Study::parse(R"({"equations": ["dS = (0.001*(5e6 - S))*dt", "dI = -40*I*dt", "dz = 0.1*z*dt"],
                                       "initial": {"S": 1, "I": 7, "z": 1}})");
  EXPECT_THAT(explain(study).summary,
              AllOf(HasSubstr("fastest time scale 0.025"), HasSubstr("z grows without limit"),
                    HasSubstr("I dies out"), HasSubstr("step 0.001 (chosen")));
  EXPECT_THAT(explain(logistic({"r=0.001", "K=5e6"})).summary,
              AllOf(HasSubstr("slowest 1.1e+03"), HasSubstr("x is of size 4.5e+06")));
}

TEST(ChosenStep, IsRecordedAndTheRecordRunsAgainAlike) {
  const Result first = swept_on_cpu(logistic({"r=100", "time.end=1"}));
  EXPECT_EQ(record_of(first)["time"]["step"], 1e-4);
  EXPECT_EQ(record_of(first)["run"]["chosen"]["step"], 1e-4);
  EXPECT_EQ(to_csv(swept_on_cpu(Study::parse(first.record)).tables[0]), to_csv(first.tables[0]));
  EXPECT_EQ(record_of(swept_on_cpu(logistic({"r=100", "time.end=1", "time.step=0.0005"})))["time"]["step"],
            0.0005);
}

TEST(SweepHorizon, ThatIsTooShortForTheLongRunIsSaidToBe) {
  EXPECT_THAT(swept_on_cpu(logistic({"r=0.001"})).warnings, Contains(HasSubstr("no long-run values")));
  const Result meant = swept_on_cpu(logistic({"r=0.001", "time.end=100"}));
  EXPECT_THAT(meant.warnings, IsEmpty());
  EXPECT_THAT(meant.summary, HasSubstr("no long-run values"));
}

// Over the study's single year S has hardly moved, and the rate would be positive.
TEST(SweepHorizon, DoesNotBindTheInvasionRate) {
  const Result result = swept_on_cpu(hard_case("slow-demography", {"p=0.9", "time.end=365", "paths=64"}));
  EXPECT_THAT(result.summary, HasSubstr("a horizon of its own"));
  expect_estimate(result.table("sweep"), "invasion_rate",
                  0.5 * (1 - 0.9) - 0.1 - 1.0 / (70 * 365) - 0.1 * 0.1 / 2);
}

TEST(SweepHorizon, LeavesNoErrorOnRatesThatItCannotAfford) {
  const Result result = swept_on_cpu(Study::load(
      "holling2", {"invaders=y", "paths=2", "time.end=0.1", R"(sweep.k={"from": 0.5, "to": 1, "count": 20})"}));
  EXPECT_THAT(result.warnings, Contains(HasSubstr("too short for invasion_rate")));
  EXPECT_TRUE(std::isnan(result.table("sweep").number("invasion_rate_se", 7)));
}

// Euler's step gives dm = -m dt + dB the stationary variance 1/(2 - h), where the truth is 1/2.
TEST(StepBias, IsMeasuredForATenthOfTheCostAndWarnedOfIfLarge) {
  const auto at_step = [](double step) {
    return swept_on_cpu(Study::parse(
        R"({"model": {"equations": ["dm = -m*dt + dB", "v = m^2"], "initial": {"m": 0}, "observe": ["v"]},
        "time": {"end": 400, "burn_in": 20}, "paths": 4096})",
        {fmt::format("time.step={}", step)}));
  };
  for (const double step : {0.02, 0.25}) {
    const Result result = at_step(step);
    const nlohmann::json run = record_of(result)["run"];
    const nlohmann::json& bias = run["step_bias"].back();
    ASSERT_EQ(bias["column"], "v_mean");
    EXPECT_NEAR(bias["bias"], 2 * (1 / (2 - step) - 1 / (2 - step / 2)), sigmas * bias["se"].get<double>());
    EXPECT_LE(run["path_steps"], 1.1 * 4096 * 400 / step);
    EXPECT_THAT(result.summary, HasSubstr("bias moves v_mean"));
    EXPECT_EQ(::testing::Value(result.warnings, Contains(HasSubstr("time.step="))), step > 0.1);
  }
}

TEST(Threshold, AStartBelowItIsWarnedOf) {
  EXPECT_THAT(swept_on_cpu(logistic({"x=1e-9"})).warnings,
              Contains(HasSubstr("counts as extinct from the start")));
}

class Arrival : public OnBackend {};
BRINK_ON_EVERY_BACKEND(Arrival);

// I = t e^-t, which is back down at 0.01 at t = 6.4728.
TEST_P(Arrival, OfAFedSpeciesComesBeforeItsExtinction) {
  const Table table =
      swept(R"j({"model": {"equations": ["dE = -E*dt", "dI = (E - I)*dt"], "initial": {"E": 1, "I": 0}},
      "time": {"end": 10, "step": 0.002}, "extinction_threshold": 0.01, "paths": 2})j");
  EXPECT_NEAR(table.number("I_extinct_time"), 6.4728, 0.01);
}

}  // namespace brink::test
