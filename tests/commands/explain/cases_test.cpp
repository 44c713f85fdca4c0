#include "tests/support/cases.hpp"

namespace brink::test {

TEST(ExplainedCases, EquilibriaKeepAClosedPopulationsTotal) {
  const Result result = explain(hard_case("equilibria-of-closed-population"));
  std::vector<double> infected = result.table("equilibria").column("I").numbers;
  std::ranges::sort(infected);
  EXPECT_THAT(infected, ::testing::ElementsAre(0, ::testing::DoubleNear(600, 1e-6)));
  EXPECT_THAT(result.summary, Not(HasSubstr("dies out")));
}

TEST(ExplainedCases, AnUnderflowIsNoEquilibrium) {
  EXPECT_THAT(explain(hard_case("false-equilibria")).table("equilibria").column("x").numbers,
              ::testing::ElementsAre(0));
}

TEST(ExplainedCases, ADriverInLogarithmsRestsAtItsTypedLevel) {
  const Study study = hard_case("log-ou-rate-without-noise");
  const Result result = explain(study);
  ASSERT_GT(result.table("equilibria").rows(), 0);
  EXPECT_THAT(result.table("equilibria").column("beta").numbers,
              ::testing::Each(::testing::DoubleNear(0.4, 1e-9)));
  EXPECT_THAT(latex(study), AllOf(HasSubstr("\\ln \\beta"), HasSubstr("\\bar{\\beta}"), Not(HasSubstr("0.5"))));
  EXPECT_NEAR(simulate(study).table("paths").column("beta_noiseless").numbers.back(), 0.4, 1e-6);
}

}  // namespace brink::test
