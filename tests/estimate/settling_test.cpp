#include <fmt/core.h>

#include "tests/support/fixtures.hpp"
#include "tests/support/intervals.hpp"

// Systems that are far slower than the horizon that they are given.

namespace brink::test {
namespace {

Result slow_search(const std::string& model, const std::string& question, const std::string& budget = "4e9") {
  const bool is_optimum = question.find("maximize") != std::string::npos;
  const Study study = Study::parse(fmt::format(
      R"({{"model": {{{}}}, "paths": 32, "time": {{"end": 100, "step": 0.1}}, {}, "parameter": "p", "budget": {}}}}})",
      model, question, budget));
  return (is_optimum ? optimize : boundary)(study, {.backend = "cpu"});
}

void expect_found_at(const Result& result, double truth) {
  ASSERT_EQ(result.tables.at(0).rows(), 1) << result.summary;
  expect_found_near(result, "p", truth);
}

// The prey's long-run mean is 1 - 0.02^2 / (2 * 0.002) = 0.9.
std::string slow_prey(double start) {
  return fmt::format(R"("initial": {{"x": {}, "y": 1}},
      "equations": ["dx = x*(0.002*(1 - x) - y)*dt + 0.02*x*dB", "dy = y*(x - p)*dt"])",
                     start);
}

const std::string predator = R"("invaders": ["y"], "boundary": {"from": 0.5, "to": 1.5, "tolerance": 0.01)";

}  // namespace

TEST(Settling, APreyThatIsStillRisingDoesNotDoomItsPredator) {
  expect_found_at(slow_search(slow_prey(0.2), predator), 0.9);
}

TEST(Settling, APreyThatStartsAtItsCapacityIsNotTakenToStayThere) {
  expect_found_at(slow_search(slow_prey(1), predator), 0.9);
}

// w keeps a memory for 1,000, and its long-run variance is 0.1.
TEST(Settling, AClimateThatStartsAtItsMeanIsNotTakenToStayThere) {
  const std::string model = R"("initial": {"w": 0, "y": 1}, "signed": ["w"],
      "equations": ["dw = -0.001*w*dt + sqrt(0.0002)*dB", "dy = y*(1 - w^2 - p - y)*dt"])";
  expect_found_at(slow_search(model, predator), 0.9);
}

TEST(Settling, TheBetterOfTwoInvadersDecidesHoweverRareItStarts) {
  const std::string model = R"("initial": {"y": 1, "z": 1e-6},
      "equations": ["dy = y*(0.54 - p - y)*dt", "dz = z*(0.57 - p - z)*dt"])";
  expect_found_at(slow_search(model, R"("invaders": ["y", "z"], "boundary": {"from": 0, "to": 1)"), 0.57);
}

TEST(Settling, ASlowStockIsNotBestHarvestedToExtinction) {
  const std::string model =
      R"("initial": {"x": 1}, "equations": ["yield = p*x", "dx = (0.001*x*(1 - x) - yield)*dt"])";
  expect_found_at(
      slow_search(model, R"("optimize": {"maximize": "yield", "from": 0, "to": 0.001, "tolerance": 2e-5)"),
      0.0005);
}

TEST(Settling, ATrendThatNeverSettlesIsUnresolvedWithTheReason) {
  const std::string model =
      R"j("initial": {"y": 1}, "equations": ["dy = y*(0.5 + 0.002*log(1 + t) - p - y)*dt"])j";
  const Result result = slow_search(model, R"("invaders": ["y"], "boundary": {"from": 0, "to": 1)", "1e8");
  EXPECT_EQ(result.tables[0].text("status"), "unresolved");
  EXPECT_EQ(result.tables[0].number("p_hi"), 1);
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("has not settled")));
}

TEST(Settling, APreyWithNoLimitIsNamedAsTheCause) {
  const Result result = slow_search(
      R"("initial": {"x": 1, "y": 1}, "equations": ["dx = x*(1 - y)*dt", "dy = y*(x - p)*dt"])", predator);
  EXPECT_EQ(result.tables[0].text("status"), "unresolved");
  EXPECT_THAT(result.warnings,
              ::testing::ElementsAre(AllOf(HasSubstr("'x' grows without limit"), Not(HasSubstr("budget")))));
}

// S takes ten million steps to settle at 0.8, and E and I then balance where p S = 1.
TEST(Settling, SlowBirthsBesideAFastInfectionAreHurried) {
  const Result result = slow_search(R"j("initial": {"S": 0.1, "E": 1, "I": 1},
      "equations": ["dS = (1e-6*(0.8 - S) - p*S*I)*dt", "dE = (p*S*I - E)*dt", "dI = (E - I)*dt"])j",
                                    R"("invaders": ["E", "I"], "boundary": {"from": 0.5, "to": 2)", "1e8");
  expect_found_at(result, 1.25);
}

TEST(Settling, ALongFallToALevelIsNoExtinction) {
  const Result result = slow_search(R"j("initial": {"S": 1e9, "y": 1},
      "equations": ["dS = (0.1*(5 - S) - y*S)*dt", "dy = y*(S/(1 + S) - p)*dt"])j",
                                    predator);
  expect_found_at(result, 5.0 / 6);
  EXPECT_THAT(result.warnings, Not(::testing::Contains(HasSubstr("dies out"))));
}

// Without noise w would die, so the pilot expects nothing of it. On average it grows at 0.05, and its mean is
// 0.05.
TEST(Settling, AResidentThatOnlyNoiseSustainsIsWaitedFor) {
  const Result result = slow_search(R"j("initial": {"m": 0, "w": 1e-30, "y": 1},
      "equations": ["dm = -2*m*dt + dB", "dw = w*(m^2 - 0.2 - w)*dt", "dy = y*(1 - w - p)*dt"])j",
                                    predator);
  expect_found_at(result, 0.95);
}

}  // namespace brink::test
