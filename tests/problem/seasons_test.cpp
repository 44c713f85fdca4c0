#include <fmt/core.h>

#include <numbers>

#include "host/problem/seasons.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/intervals.hpp"

namespace brink::test {
namespace {

// While x is rare, its logarithm grows at the mean of `growth` less 0.045.
std::string seasonal(const std::string& growth, const std::string& more = "") {
  return fmt::format(R"({{"model": {{"parameters": {{"p": 1, "T": 1}}, "initial": {{"x": 1}},
                          "equations": ["dx = x*({} - x)*dt + 0.3*x*dB"]}}, "paths": 32{}}})",
                     growth, more);
}

const std::string closed_season = "1 - p*heaviside(1/12 - mod(t, T))";

void expect_boundary(const std::string& growth, const std::string& period, double to, double truth) {
  const Study study = Study::parse(
      seasonal(growth, R"(, "invaders": ["x"], "boundary": {"parameter": "p", "from": 0, "budget": 1e9})"),
      {"T=" + period, fmt::format("boundary.to={}", to)});
  const Result result = boundary(study, {.backend = "cpu"});
  expect_found_near(result, "p", truth);
  EXPECT_THAT(result.warnings, ::testing::IsEmpty());
}

}  // namespace

TEST(SeasonsOf, AFormulaHaveItsLongestPeriodUnlessItHasATrend) {
  const std::vector<std::tuple<std::string, double, bool>> cases = {
      {"sin(2*pi*(t - 3)/T) + cos(4*pi*t/T)", 7, false},
      {"sin(2*pi*t) + sin(t)", 2 * std::numbers::pi, false},
      {"heaviside(1 - mod(t, T))", 7, true},
      {"sin(2*pi*mod(t, T)/T)", 7, true},
      {"sign(sin(pi*t))", 2, true},
      {"sin(t) - 0.001*t", 0, false},
      {"sin(t) + heaviside(t - 50)", 0, true},
      {"sin(t^2)", 0, false},
      {"sign(x - 1)", 0, false}};
  for (const auto& [growth, period, jumps] : cases) {
    const Study study = Study::parse(seasonal(growth), {"T=7"});
    const Problem problem(study.data(), {});
    const Seasons seasons(problem);
    EXPECT_DOUBLE_EQ(seasons.period_at({}), period) << growth;
    EXPECT_EQ(seasons.features().has_edges(), jumps) << growth;
  }
}

TEST(SeasonalBoundary, OfAClosedSeasonIsNotRoundedToTheGrid) {
  expect_boundary(closed_season, "1", 20, 0.955 * 12);
}

TEST(SeasonalBoundary, DoesNotDependOnHowTheWindowCutsThePeriod) {
  for (const std::string period : {"20", "36", "52", "65", "365"}) {
    SCOPED_TRACE(period);
    expect_boundary("1 + 0.8*sin(2*pi*t/T) - p", period, 2, 0.955);
  }
}

class SeasonalSweeps : public OnBackend {};
BRINK_ON_EVERY_BACKEND(SeasonalSweeps);

// The grid alone would make the season 0.085 long, and not 1/12.
TEST_P(SeasonalSweeps, AverageAJumpingHelperOverItsTrueLength) {
  const Table table = swept(R"j({"model": {"initial": {"x": 1}, "observe": ["open"],
      "equations": ["open = heaviside(1/12 - mod(t, 1))", "dx = x*(1 - x)*dt"]}, "time": {"end": 4}, "paths": 2})j");
  // Each piece ends a billionth of a step past its edge.
  EXPECT_NEAR(table.number("open_mean"), 1.0 / 12, 1e-9);
}

TEST_P(SeasonalSweeps, HaveTheYearsInvasionRateFromPartOfAYearAndWarnOfTheirAverages) {
  const Study study = Study::parse(seasonal("1 + 0.8*sin(2*pi*t/T) - p", R"(, "invaders": ["x"])"),
                                   {"T=365", "p=1.1", "time.end=2", "paths=1000"});
  const Result result = sweep(study, options());
  expect_estimate(result.tables[0], "invasion_rate", -0.145);
  EXPECT_THAT(result.warnings, ::testing::ElementsAre(HasSubstr("periods of 365")));
  const Result expected = sweep(study, {.backend = "reference"});
  EXPECT_NEAR(result.tables[0].number("invasion_rate"), expected.tables[0].number("invasion_rate"), 1e-4)
      << "every back end gives a path the same time of year";
}

TEST_P(SeasonalSweeps, KeepTheirPathsWhenABirthRateTouchesZero) {
  for (const std::string wave : {"cos", "sin"}) {
    const Table table = swept(fmt::format(R"j({{"model": {{"initial": {{"J": 1, "A": 1}}, "equations": [
        "dJ = (2*(1 + {0}(2*pi*t))*A - 2.5*J - J*J)*dt + 0.2*sqrt(1 + {0}(2*pi*t))*J*dB", "dA = (J - A)*dt"]}},
        "time": {{"end": 10}}, "paths": 4}})j",
                                          wave));
    EXPECT_EQ(table.number("failed"), 0) << wave;
  }
}

TEST(Boundary, WithNoCrossingAnAlleeEffectAtOneEndOfTheRangeIsStillReported) {
  const Result result = boundary(Study::parse(R"({"model": {"initial": {"x": 1},
      "equations": ["dx = x*(1 - x)*(x/0.2 - 1)*dt + s*x*dB"]}, "invaders": ["x"], "paths": 32,
      "boundary": {"parameter": "s", "from": 0, "to": 3}})"),
                                 {.backend = "cpu"});
  EXPECT_EQ(result.table("boundary").text("status"), "dies");
  EXPECT_THAT(result.table("boundary").text("warning"), AllOf(HasSubstr("bistable"), HasSubstr("'risk'")));
}

}  // namespace brink::test
