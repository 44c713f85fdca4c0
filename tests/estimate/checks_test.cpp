#include "host/estimate/step_bias.hpp"
#include "tests/support/cases.hpp"

// For each check, a study that it alone catches, and the way by which it reaches the user.

namespace brink::test {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

Result checked_sweep(const std::string& text, const std::vector<std::string>& settings = {}) {
  return sweep(Study::parse(text, settings), {.backend = "cpu"});
}

// Eight blocks without noise, at steps of h, 2h and 4h.
Convergence converging_as(double fine, double middle, double coarse, int order) {
  return {{std::vector(8, fine), std::vector(8, middle), std::vector(8, coarse)}, order};
}

const std::string cycling_prey = R"(dx = x(a - b y) dt + σ x dB1
dy = y(c x - d) dt + σ y dB2
a = 1, b = 1, c = 1, d = 1, σ = 0.001
x(0) = 1.5, y(0) = 1
time.end: 50)";

}  // namespace

TEST(StepCheck, TakesABiasOnlyWhileItFallsWithTheStep) {
  const Convergence first_order = converging_as(1.1, 1.2, 1.4, 1);
  EXPECT_TRUE(first_order.is_falling());
  EXPECT_NEAR(first_order.bias().value, 0.1, 1e-12);
  EXPECT_NEAR(converging_as(1.1, 1.4, 2.6, 2).bias().value, 0.1, 1e-12);
  EXPECT_FALSE(converging_as(1.1, 1.2, 1.21, 1).is_falling());
  EXPECT_GE(converging_as(1.1, 1.1, 1.5, 1).bound().value, 0.2) << "two steps that agree prove nothing";
}

TEST(StepCheck, WarnsOfAGivenStepInSweepAndSimulate) {
  const Study study = hard_case("simulate-hides-step-bias");
  for (const Result& result : {sweep(study, {.backend = "cpu"}), simulate(study, {.backend = "cpu"})}) {
    EXPECT_THAT(result.warnings, Contains(AllOf(HasSubstr("the step of 0.1 moves"), HasSubstr("y_final"))));
    EXPECT_THAT(outcomes_of(result, "step"), ElementsAre("failed"));
  }
}

// The values without noise are from an ODE solver.
TEST(StepCheck, ShortensAStepThatBrinkChose) {
  const Result result = checked_sweep(cycling_prey);
  EXPECT_THAT(outcomes_of(result, "step"), ElementsAre("passed"));
  expect_estimate(result.table("sweep"), "x_final", 1.210, 0.015 * 1.210);
  expect_estimate(result.table("sweep"), "y_final", 0.661, 0.015 * 0.661);
}

TEST(StepCheck, SaysWhenItCouldNotRun) {
  const Result result = checked_sweep(cycling_prey, {"paths=8"});
  EXPECT_THAT(outcomes_of(result, "step"), ElementsAre("not run"));
  EXPECT_THAT(result.summary, HasSubstr("not checked: the bias of the step"));
}

TEST(SampleCheck, LeavesNoErrorOnAMeanOfPathsTooRareToDraw) {
  const Result result = sweep(hard_case("lognormal-mean"), {.backend = "cpu"});
  EXPECT_TRUE(std::isnan(result.table("sweep").number("N_final_error")));
  EXPECT_THAT(result.warnings, Contains(AllOf(HasSubstr("a few large paths carry"), HasSubstr("N_final"))));
  EXPECT_THAT(simulate(hard_case("lognormal-mean"), {.backend = "cpu"}).summary, Not(HasSubstr("nan")));
}

// One path in 100,000 loses everything, so the mean is 999.99, and none of these paths is likely to show it.
TEST(SampleCheck, AllowsForAJumpOrARegimeThatNoPathHasMet) {
  for (const auto& [text, name] :
       {std::pair{"dN = -N dJ\njumps.dJ: rate 1e-7, compensated false", "a jump of dJ"},
        {"dN = -m N dt\nm = (0, 1000) by regime\nswitching: generator (-1e-7, 1e-7; 1, -1), start 1",
         "regime 2"}}) {
    const Result result =
        checked_sweep(std::string(text) + "\nN(0) = 1000\ntime: end 100, step 0.001", {"paths=128"});
    EXPECT_THAT(result.warnings, Contains(HasSubstr(std::string(name) + " is expected only")));
    expect_estimate(result.table("sweep"), "N_final", 999.99);
  }
}

TEST(InvariantCheck, CatchesASumThatZeroBreaks) {
  const std::string transfer = "dx = -q dt\ndy = q dt\nq = 1\nx(0) = 5, y(0) = 1";
  EXPECT_THAT(outcomes_of(checked_sweep(transfer, {"time.end=4"}), "invariant"), ElementsAre("passed"));
  const Study study = Study::parse(transfer, {"time.end=10"});
  for (const Result& result : {sweep(study), simulate(study)})
    EXPECT_THAT(result.warnings, Contains(HasSubstr("the equations keep x + y at 6, yet it ends at 11")));
}

TEST(SettlingCheck, SaysThatAMeanIsNoLongRunValue) {
  const Study study = hard_case("start-has-not-faded");
  EXPECT_THAT(sweep(study, {.backend = "cpu"}).warnings, Contains(HasSubstr("no long-run values")));
  EXPECT_THAT(explain(study).summary, Not(HasSubstr("faded by t = 1\n")));
}

TEST(SettlingCheck, LeavesNoErrorOnARateWhoseLongerRunFails) {
  const Result result = sweep(hard_case("failed-settling-check", {"invaders=y", "accuracy.invasion_rate=0.05"}),
                              {.backend = "cpu"});
  EXPECT_TRUE(std::isnan(result.table("sweep").number("invasion_rate_error")));
  EXPECT_THAT(outcomes_of(result, "settling"), Contains("failed"));
}

TEST(FreeRunCheck, CatchesInvadersThatLastWhileCommon) {
  const std::string allee =
      "dN = r N (N/A - 1)(1 - N/K) dt + s N dB\nr = 1, A = 20, K = 100, s = 0.01\nN(0) = 90\ninvaders: N";
  EXPECT_THAT(checked_sweep(allee).warnings, Contains(HasSubstr("a free run disagrees")));
  EXPECT_THAT(outcomes_of(checked_sweep(allee, {"initial.N=5"}), "free run"), ElementsAre("passed"));
}

}  // namespace brink::test
