#include "tests/support/cases.hpp"

namespace brink::test {

using ::testing::Contains;

TEST(OutcomeCases, OrdinaryModelsAreResolved) {
  for (const auto& [name, outcome] : {std::pair{"arrivals-of-random-size", "x"},
                                      {"lottery", "x+y"},
                                      {"sir-in-days", "S+I"},
                                      {"log-ou-rate-outcome", "S+I"},
                                      {"second-order-noise-unresolved", "S"}}) {
    const Result result = outcomes(hard_case(name), {.backend = "cpu"});
    EXPECT_EQ(result.table("outcomes").text("outcome"), outcome) << name;
    EXPECT_EQ(result.table("outcomes").text("status"), "found") << name;
  }
}

TEST(OutcomeCases, AnAlleeEffectIsFoundFromAStartFarBelowIt) {
  EXPECT_EQ(outcomes(hard_case("allee-small-start")).table("outcomes").text("outcome"), "N or none");
}

TEST(OutcomeCases, PathsThatFailInTheLongerRunLeaveItUnresolved) {
  const Result result = outcomes(hard_case("failed-settling-check"), {.backend = "cpu"});
  EXPECT_EQ(result.table("outcomes").text("status"), "unresolved");
}

TEST(OutcomeCases, ARateWithoutBoundIsInfinite) {
  const Result result = outcomes(hard_case("prey-without-capacity"), {.backend = "cpu"});
  EXPECT_THAT(result.table("invasions").column("invasion_rate").numbers, Contains(INFINITY));
  EXPECT_THAT(to_csv(result.table("invasions")), HasSubstr(",inf"));
  EXPECT_THAT(result.summary, Not(HasSubstr("nan")));
  EXPECT_NE(result.table("outcomes").text("outcome"), "x");
}

TEST(OutcomeCases, DifferentTroublesGetWarningsOfTheirOwn) {
  const Result result = outcomes(hard_case("warnings-merged"), {.backend = "cpu"});
  EXPECT_THAT(result.warnings, Contains(AllOf(HasSubstr("grows without limit"), Not(HasSubstr("likewise")))));
  EXPECT_THAT(result.warnings, Contains(HasSubstr("too near zero")));
}

}  // namespace brink::test
