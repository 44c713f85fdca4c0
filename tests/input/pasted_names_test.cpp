#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

const std::string greek_study = R"({"model": {"parameters": {"σ₁": 0.1, "ρ": 1, "unread": 1},
  "equations": ["ϕ = ρ·ξ₁", "dξ₁ = ϕ·(1 − ξ₁²)·dt + σ₁·ξ₁·dB₁"], "initial": {"ξ₁": 0.5}, "observe": ["φ"]},
  "sweep": {"σ₁": [0.1, 0.2]}, "paths": 4, "time": {"end": 0.5}})";

const std::string latin_study = R"({"model": {"parameters": {"sigma1": 0.1, "rho": 1},
  "equations": ["phi = rho*xi1", "dxi1 = phi*(1 - xi1^2)*dt + sigma1*xi1*dB1"], "initial": {"xi1": 0.5},
  "observe": ["phi"]}, "sweep": {"sigma1": [0.1, 0.2]}, "paths": 4, "time": {"end": 0.5}})";

Result swept_on_reference(const std::string& json, const std::vector<std::string>& settings = {}) {
  return sweep(Study::parse(json, settings), {.backend = "reference"});
}

}  // namespace

TEST(PastedNames, GiveTheColumnsAndNumbersOfTypedOnes) {
  const Table pasted = swept_on_reference(greek_study).table("sweep");
  const Table typed = swept_on_reference(latin_study).table("sweep");
  EXPECT_EQ(names_of(pasted.columns), names_of(typed.columns));
  for (const char* column : {"sigma1", "xi1_mean", "phi_mean"}) {
    EXPECT_EQ(pasted.column(column).numbers, typed.column(column).numbers) << column;
  }
}

TEST(PastedNames, SettingASweptParameterRemovesItsAxisInEitherSpelling) {
  const double second_point = swept_on_reference(latin_study).table("sweep").number("xi1_mean", 1);
  for (const std::string& study : {greek_study, latin_study}) {
    for (const std::string setting : {"sigma1=0.2", "σ₁=0.2", "Parameters.𝜎1\u00A0=\u00A00.2"}) {
      const Table table = swept_on_reference(study, {setting}).table("sweep");
      EXPECT_FALSE(table.has("sigma1")) << setting;
      EXPECT_EQ(table.number("xi1_mean"), second_point) << setting;
    }
  }
}

TEST(PastedNames, SettingsReachAxesAndSpecies) {
  const Study study = Study::parse(greek_study, {"sweep.sigma1=[−1, 2,]", "ξ₁=0.25"});
  ASSERT_EQ(study.data().axes.size(), 1);
  EXPECT_THAT(study.data().axes[0].values, ::testing::ElementsAre(-1, 2));
  EXPECT_EQ(study.data().model.initial[0].value.formula.syntax.value, 0.25);
}

TEST(PastedNames, CaretsPointAtTheCharacterAsTyped) {
  EXPECT_THAT(
      refusal_of([] { swept_on_reference(greek_study, {"ρ=σ₁²\u200B·𝜎₁ − κ"}); }),
      AllOf(HasSubstr("column 11: unknown name 'kappa'"), HasSubstr("\n  σ₁²\u200B·𝜎₁ − κ\n           ^")));
}

TEST(SweptParameters, OneThatAppearsInNoEquationGetsAWarning) {
  EXPECT_THAT(swept_on_reference(greek_study, {"sweep.unread=[1, 2]"}).warnings,
              ::testing::Contains(HasSubstr("'unread' is swept but appears in no equation")));
  for (const std::string use : {"ρ=2*unread", "ξ₁=unread/2"}) {
    EXPECT_THAT(swept_on_reference(greek_study, {"sweep.unread=[1, 2]", use}).warnings,
                Not(::testing::Contains(HasSubstr("appears in no equation"))));
  }
}

}  // namespace brink::test
