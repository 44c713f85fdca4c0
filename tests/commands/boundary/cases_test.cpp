#include "tests/support/cases.hpp"
#include "tests/support/intervals.hpp"

namespace brink::test {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;

const RunOptions on_cpu = {.backend = "cpu"};

}  // namespace

class HardCase : public ::testing::TestWithParam<KnownValue> {};
INSTANTIATE_TEST_SUITE_P(
    Of, HardCase,
    ::testing::Values(
        KnownValue{"slow-demography", "p", 0.78992}, KnownValue{"slow-environment", "b", 0.44125},
        KnownValue{"year-in-days", "e", 0.026361, 1e-6}, KnownValue{"closed-population", "beta", 0.32, 0},
        KnownValue{"closed-sirs", "beta", 0.32, 0}, KnownValue{"resident-near-its-own-end", "s", 1.39020},
        KnownValue{"flat-optimum", "E", 0.4775, 0}, KnownValue{"two-peaks", "E", 0.10674},
        KnownValue{"driver-from-zero", "b", 0.30327}, KnownValue{"feed-superscript", "D", 1.40857},
        KnownValue{"starts-empty", "beta", 0.53, 0.005}, KnownValue{"late-resident", "e", 0.68976},
        KnownValue{"fast-switching", "e", 0.48883}, KnownValue{"large-units", "e", 0.80532},
        KnownValue{"second-order", "e", 0.67314}, KnownValue{"square-root-risk", "m", 0.65700},
        KnownValue{"fixed-period-threshold", "beta", 0.21017}, KnownValue{"allee-harvest", "E", 0.074434, 1e-6},
        KnownValue{"birth-pulse", "m", 0.00282072, 1e-8}, KnownValue{"brief-cull-risk", "h", 0.329, 1e-3},
        KnownValue{"deep-catastrophes", "lam", 0.303265, 1e-6},
        KnownValue{"delay-start-at-capacity", "m", 0.28763}, KnownValue{"late-harvest", "p", 0.390429, 1e-6},
        KnownValue{"storm-season", "lam", 0.013278, 1e-6},
        KnownValue{"school-terms-threshold", "beta0", 0.1795, 1.5e-4},
        KnownValue{"gompertz-prey", "d", 0.60708}),
    test_name_of);

TEST_P(HardCase, IsFoundAsWritten) {
  const Study study = hard_case(GetParam().name);
  const Result result = (study.data().optimize ? optimize : boundary)(study, on_cpu);
  ASSERT_EQ(result.tables[0].rows(), 1) << result.summary;
  expect_found_near(result, GetParam().column, GetParam().truth, 0, GetParam().digits);
  EXPECT_THAT(result.warnings, Not(Contains(HasSubstr("fail"))));
}

class HarderCase : public ::testing::TestWithParam<KnownValue> {};
INSTANTIATE_TEST_SUITE_P(Of, HarderCase, ::testing::Values(KnownValue{"slow-switching", "e", 0.245}),
                         test_name_of);

TEST_P(HarderCase, HasAnIntervalThatHoldsTheTruth) {
  const Table table = boundary(hard_case(GetParam().name), on_cpu).table("boundary");
  ASSERT_EQ(table.rows(), 1);
  EXPECT_LE(table.number("e_lo"), GetParam().truth);
  EXPECT_GE(table.number("e_hi"), GetParam().truth);
}

TEST(Cases, RootsInTheNoiseGiveTheirRisksAndFailNoPath) {
  constexpr int paths = 8192;
  for (const auto& [name, risk] : {std::pair{"square-root-with-inflow", 0.07596}, {"upper-bound", 0.7}}) {
    const Table table = sweep(hard_case(name, {"paths=" + std::to_string(paths)}), on_cpu).table("sweep");
    EXPECT_EQ(table.number("failed"), 0) << name;
    EXPECT_NEAR(table.number("x_extinct"), risk, sigmas * std::sqrt(risk * (1 - risk) / paths)) << name;
  }
}

TEST(Cases, AFastPreyGetsAStepToMatch) {
  const Result result = sweep(hard_case("fast-prey"), on_cpu);
  expect_estimate(result.table("sweep"), "invasion_rate", 0.04651, 1e-5);
  // At that rate the predator needs 150 units of time to grow from 0.1 to its 94.
  EXPECT_THAT(result.warnings, ::testing::ElementsAre(HasSubstr("no long-run values"),
                                                      HasSubstr("x_extinct_time rests on a minority")));
}

TEST(Cases, AFastPreyAtASlowStepIsWarnedOf) {
  EXPECT_THAT(sweep(hard_case("fast-prey", {"time.step=0.01"}), on_cpu).warnings,
              Contains(AllOf(HasSubstr("the step of 0.01 moves"), HasSubstr("time.step="))));
}

TEST(Cases, TinyUnitsAreNotExtinct) {
  const Result result = sweep(hard_case("tiny-units"), on_cpu);
  EXPECT_EQ(result.table("sweep").number("x_extinct"), 0);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("extinction_threshold")));
}

TEST(Cases, NoiseOnTransmissionIsRefusedByItsTerm) {
  EXPECT_THAT(refusal_of([] { boundary(hard_case("noise-on-transmission"), on_cpu); }),
              AllOf(HasSubstr("'0.05*I*dB'"), HasSubstr("'risk'")));
}

TEST(Cases, ACorrelationAboveOneIsRefusedByName) {
  EXPECT_THAT(refusal_of([] { sweep(hard_case("correlation-above-one"), on_cpu); }), HasSubstr("rho = 1.2"));
}

TEST(Cases, APowerOfTheParameterEIsWarnedOf) {
  EXPECT_THAT(boundary(hard_case("e-to-the"), on_cpu).warnings, Contains(HasSubstr("exp(")));
  std::string text = read_file(BRINK_SOURCE_DIR "/tests/cases/e-to-the.json").value_or("");
  const Result mended = boundary(Study::parse(text.replace(text.rfind("e^("), 3, "exp(")), on_cpu);
  expect_found_near(mended, "d", 0.67173, 0, 1e-5);
  EXPECT_THAT(mended.warnings, IsEmpty());
}

TEST(Cases, TwoSpellingsAreOneNoise) {
  const Table table = sweep(hard_case("one-noise-two-spellings"), on_cpu).table("sweep");
  EXPECT_EQ(table.number("x_final"), table.number("y_final"));
}

TEST(Cases, ARateThatZeroStopsIsToldOfSigned) {
  EXPECT_THAT(boundary(hard_case("rate-that-goes-negative"), on_cpu).warnings,
              Contains(HasSubstr(R"("signed": ["r"])")));
  std::string text = read_file(BRINK_SOURCE_DIR "/tests/cases/rate-that-goes-negative.json").value_or("");
  const Result mended =
      boundary(Study::parse(text.insert(text.find(R"("initial")"), R"("signed": ["r"], )")), on_cpu);
  expect_found_near(mended, "d", 0.3);
  EXPECT_THAT(mended.warnings, IsEmpty());
}

TEST(Cases, ALineThatNothingUsesIsWarnedOf) {
  EXPECT_THAT(boundary(hard_case("unused-line"), on_cpu).warnings,
              AllOf(Contains(HasSubstr("helper 'Deltax'")), Contains(HasSubstr("'gamma', 'tau'"))));
}

}  // namespace brink::test
