#include "tests/support/cases.hpp"

namespace brink::test {

using ::testing::Contains;
using ::testing::Each;
using ::testing::IsEmpty;

class SweptCase : public ::testing::TestWithParam<KnownValue> {};
INSTANTIATE_TEST_SUITE_P(Of, SweptCase,
                         ::testing::Values(KnownValue{"accuracy-skips-a-bump", "x_final", 279.1, 0.05},
                                           KnownValue{"bias-check-misses-a-bump", "x_final", 279.1, 0.05},
                                           KnownValue{"brief-cull-accuracy", "N_final", 496.585},
                                           KnownValue{"brief-heatwave", "N_final", 345.255},
                                           KnownValue{"one-off-window", "x_final", 606.53},
                                           KnownValue{"short-pulse", "R_final", 796814},
                                           KnownValue{"short-season-of-jumps", "n_final", 201},
                                           KnownValue{"arrivals-in-a-window", "P_final", 18.86},
                                           KnownValue{"fixed-infectious-period", "R_final", 777.56},
                                           KnownValue{"fixed-period-with-history", "S_final", 199.80},
                                           KnownValue{"impulse-from-upper-bound", "x_final", 0.52488},
                                           KnownValue{"jump-from-upper-bound", "x_final", 0.59265},
                                           KnownValue{"seir-with-root-noise", "S_mean", 2655, 15},
                                           KnownValue{"closed-total", "total_mean", 50},
                                           KnownValue{"rare-catastrophe", "N_final", 999.159},
                                           KnownValue{"invasion-rate-from-start", "invasion_rate", 0.01955}),
                         test_name_of);

// A sweep lets its step move a column by 1.5% before it shortens the step or warns.
TEST_P(SweptCase, GivesItsRightAnswer) {
  const auto& [name, column, truth, digits] = GetParam();
  const Result result = sweep(hard_case(name), {.backend = "cpu"});
  const Table& table = result.table("sweep");
  EXPECT_EQ(table.number("failed"), 0);
  if (table.has(column + "_error"))
    EXPECT_NEAR(table.number(column), truth, table.number(column + "_error") * sigmas / 1.96 + digits);
  else
    expect_estimate(table, column, truth, 0.015 * truth + digits);
  EXPECT_THAT(outcomes_of(result, "invariant"), Each("passed"));
}

TEST(SweptCases, WhoRecoversAfterAFixedPeriodIsWhoFellIll) {
  const Table table = sweep(hard_case("fixed-period-with-history"), {.backend = "cpu"}).table("sweep");
  EXPECT_EQ(table.number("I_extinct"), 0);
  EXPECT_NEAR(table.number("S_final") + table.number("I_final") + table.number("R_final"), 1000, 1000 * 1e-5);
}

TEST(SweptCases, AJumpToZeroReachesAThresholdOfZero) {
  EXPECT_EQ(sweep(hard_case("threshold-zero-counting-jumps")).table("sweep").number("n_extinct"), 1);
  EXPECT_EQ(sweep(hard_case("threshold-zero-killing-jump")).table("sweep").number("x_extinct"), 1);
}

TEST(SweptCases, TheRecordGivesThePrecisionThatTheRunTook) {
  const Result result = sweep(hard_case("precision-misreported"), {.backend = "cpu"});
  EXPECT_EQ(nlohmann::json::parse(result.record)["run"]["precision"], "double");
  EXPECT_THAT(result.methods, HasSubstr("double precision"));
}

TEST(SweptCases, AStepOfWholeSeasonsStillFollowsThem) {
  const Result result = sweep(hard_case("bias-check-in-step-with-season"), {.backend = "cpu"});
  expect_estimate(result.table("sweep"), "x_mean", 0.0998, 0.015 * 0.0998);
}

}  // namespace brink::test
