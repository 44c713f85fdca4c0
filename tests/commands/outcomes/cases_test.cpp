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

// The mean of S without disease is 1, whatever its noise, so the rate of I is β - 0.3 - 0.005.
TEST(OutcomeCases, AFedSpeciesMayHaveRootNoise) {
  const Study study = Study::parse(R"(dS = (0.1 - β S I - 0.1 S) dt + 0.1 sqrt(S) dB1
      dI = (β S - 0.3) I dt + 0.1 I dB2
      S(0) = 1, I(0) = 0.1
      sweep: β = 0.2, 0.5)");
  EXPECT_THAT(outcomes(study, {.backend = "cpu"}).table("outcomes").column("outcome").texts,
              ::testing::ElementsAre("S", "S+I"));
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
