#include <fmt/core.h>

#include "tests/support/fixtures.hpp"
#include "tests/support/intervals.hpp"
#include "tests/support/quadrature.hpp"

namespace brink::test {
namespace {

std::string asking(const std::string& parameter, double from, double to, double tolerance,
                   const std::string& more = "") {
  return fmt::format(R"("boundary": {{"parameter": "{}", "from": {}, "to": {}, "tolerance": {}{}}})", parameter,
                     from, to, tolerance, more);
}

Result boundary_of(const std::string& keys, const std::vector<std::string>& settings = {},
                   const std::string& backend = "cpu") {
  return boundary(Study::parse(R"({"paths": 32, )" + keys + "}", settings), {.backend = backend});
}

void expect_crossing(const Result& result, const std::string& parameter, double expected, double tolerance,
                     int row = 0, double digits = 1e-6) {
  expect_found_near(result, parameter, expected, row, digits);
  EXPECT_LE(half_width_of(result.tables.at(0), parameter, row), tolerance);
}

const std::string holling2_invasion =
    R"("model": "holling2", "invaders": ["y"], "time": {"end": 200, "step": 0.02, "burn_in": 50}, )";

}  // namespace

// To stay within 0.002 at 4.89 standard errors, the search is asked for 0.0008.
TEST(Boundary, Holling2HasItsTableAndDiesBeyondIt) {
  const Result result = boundary_of(holling2_invasion + asking("sigma2", 0, 2, 0.0008),
                                    {"sweep.sigma1=[0, 0.2, 0.4, 0.6, 0.8, 0.9, 1.2, 1.5]"});
  const Table& table = result.table("boundary");
  const std::vector<double> published = {0.89443, 0.88080, 0.83716, 0.75387, 0.60658, 0.48838};
  for (int row = 0; row < 6; ++row) {
    const double exact = std::sqrt(2 * holling2_gain(table.number("sigma1", row)));
    EXPECT_NEAR(exact, published[row], 1e-5);
    expect_crossing(result, "sigma2", exact, 0.0008, row);
    EXPECT_EQ(table.text("persists", row), "below");
  }
  EXPECT_THAT(std::vector(table.column("status").texts.begin() + 6, table.column("status").texts.end()),
              ::testing::ElementsAre("dies", "dies"));
  EXPECT_THAT(table.column("warning").texts, ::testing::Each(""));
  EXPECT_THAT(result.warnings,
              ::testing::ElementsAre(AllOf(HasSubstr("'x' dies out"), HasSubstr("sigma1 = 1.5"))));
  expect_crossing(boundary_of(holling2_invasion + asking("sigma1", 0, 1.3, 0.0008), {"sigma2=0"}), "sigma1",
                  1.05196, 0.0008, 0, 1e-5);
}

TEST(Boundary, WithNoCrossingTheInvaderPersists) {
  EXPECT_EQ(boundary_of(holling2_invasion + asking("sigma2", 0, 0.5, 0.002)).table("boundary").text("status"),
            "persists");
}

TEST(Boundary, ASmallBudgetLeavesItUnresolvedWithTheIntervalReached) {
  const Result result =
      boundary_of(holling2_invasion + asking("sigma2", 0, 2, 1e-6, R"(, "budget": 3e7)"), {"sigma1=0.6"});
  const Table& table = result.table("boundary");
  EXPECT_EQ(table.text("status"), "unresolved");
  const double width = table.number("sigma2_hi") - table.number("sigma2_lo");
  EXPECT_LT(width, 0.01);
  EXPECT_NEAR(table.number("sigma2"), 0.75387, width / 2 * sigmas / 1.96);
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("budget")));
}

TEST(Boundary, RatioModelVanishesAsAWholeWellBeforeTheTheorem) {
  expect_crossing(
      boundary_of(
          R"("model": "ratio-holling4", "invaders": ["x", "y"], "time": {"end": 100, "step": 0.02, "burn_in": 20}, )" +
          asking("alpha", 0.5, 1.6, 0.001)),
      "alpha", 1.17325, 0.001, 0, 1e-5);
}

// The predators' slow approach to their equilibrium makes this burn-in too short, and the step is too coarse.
TEST(Boundary, PatchesAreSearchedWithAFinerStepAndALongerRunThanAsked) {
  const Result result = boundary_of(R"("model": "patches", "invaders": ["x"], "parameters": {"sigma2": 0},
                                       "time": {"end": 40, "step": 0.1, "burn_in": 10}, )" +
                                    asking("sigma1", 0.5, 1.5, 0.002));
  expect_crossing(result, "sigma1", 1.16037, 0.002, 0, 1e-5);
  const Table& table = result.table("boundary");
  EXPECT_LT(table.number("time_step"), 0.1);
  EXPECT_GT(table.number("time_end"), 40);
  EXPECT_NEAR(table.number("error_sampling") + table.number("error_step") + table.number("error_burn_in") +
                  table.number("error_interpolation"),
              table.number("sigma1_hi") - table.number("sigma1"), 1e-12);
}

TEST(Boundary, CoupledNoiseCrossesAtItsSumAndWarnsOfBistability) {
  const Result result = boundary_of(
      R"j("model": "coupled-noise", "invaders": ["y"], "time": {"end": 20, "step": 0.0005, "burn_in": 10},
      "switching": {"generator": [[0, 0], [0, 0]], "start": 1},
      "parameters": {"mu1": "sqrt(0.2)", "sigma2": "sqrt(S/2)", "mu2": "sqrt(S/2)"}, )j" +
      asking("S", 0, 60, 0.01));
  expect_crossing(result, "S", 2.8, 0.01);
  EXPECT_THAT(result.table("boundary").text("warning"), HasSubstr("bistable"));

  const Result figure3 = sweep(Study::parse(R"j({"model": "coupled-noise", "invaders": ["y"], "paths": 256,
      "time": {"end": 20, "step": 0.0005, "burn_in": 10}, "switching": {"generator": [[0, 0], [0, 0]], "start": 1},
      "parameters": {"mu1": "sqrt(0.2)", "sigma2": "sqrt(30)", "mu2": "sqrt(30)"}})j"),
                               {.backend = "cpu"});
  EXPECT_THAT(figure3.warnings, ::testing::Contains(HasSubstr("bistable")));
}

// Averaging the regimes gives x = 1.25 and a negative rate at every speed, so no boundary at all.
TEST(Boundary, DependsOnTheSpeedOfSwitching) {
  const double death = switched_mean_square(3);
  ASSERT_LT(1.25 * 1.25, death - 0.05);
  const Result result = boundary_of(
      R"j("model": {"equations": ["dx = x*(a - x - y)*dt", "dy = y*(x^2 - d)*dt"], "initial": {"x": 1, "y": 1},
      "parameters": {"a": {"by_regime": [2, 0.5]}, "q": 1, "d": 1}, "switching": {"generator": [["-q", "q"], ["q", "-q"]]}},
      "invaders": ["y"], "time": {"end": 200, "step": 0.01, "burn_in": 20}, )j" +
          asking("q", 1, 8, 0.02),
      {fmt::format("d={}", death)});
  expect_crossing(result, "q", 3, 0.02);
}

TEST(Boundary, BothCrossingsAreReportedEvenBetweenTwoScannedValues) {
  const double gain = holling2_gain(0.6);
  for (const double steepness : {2.0, 200.0}) {
    const Result result =
        boundary_of(holling2_invasion + asking("p", 0, 2, 0.002),
                    {"sigma1=0.6", "sigma2=0", fmt::format("e=0.4 + {}*(p - 1.08)^2", steepness)});
    ASSERT_EQ(result.table("boundary").rows(), 2) << result.summary;
    expect_crossing(result, "p", 1.08 - std::sqrt(gain / steepness), 0.002, 0);
    expect_crossing(result, "p", 1.08 + std::sqrt(gain / steepness), 0.002, 1);
    EXPECT_THAT(result.table("boundary").column("persists").texts, ::testing::ElementsAre("above", "below"));
  }
}

TEST(Boundary, AJumpThroughZeroIsLocatedToo) {
  const Result result = boundary_of(
      R"j("model": {"equations": ["dx = x*(sign(0.4321 - p) - x)*dt"], "initial": {"x": 1}}, "invaders": ["x"],
                                        "parameters": {"p": 0}, "time": {"end": 10, "step": 0.1}, )j" +
      asking("p", 0, 1, 0.001));
  const Table& table = result.table("boundary");
  EXPECT_EQ(table.text("status"), "found");
  EXPECT_LE(table.number("p_lo"), 0.4321);
  EXPECT_GE(table.number("p_hi"), 0.4321);
}

class Searches : public OnBackend {};
BRINK_ON_EVERY_BACKEND(Searches);

TEST_P(Searches, TheHarvestedPreyDiesAtItsKnownEffort) {
  expect_crossing(
      boundary_of(
          R"("model": "leslie-gower", "invaders": ["x"], "time": {"end": 100, "step": 0.05, "burn_in": 40}, )" +
              asking("E", 0, 1.5, 0.002),
          {}, GetParam()),
      "E", 0.8191667, 0.002);
}

// The chance that this Brownian motion with drift falls by log 10 within t = 5 is 0.45554 at mu = 0.3.
TEST_P(Searches, ARiskBoundaryIsWhereTheChanceCrossesItsLevel) {
  const double tolerance = GetParam() == "cpu" ? 0.002 : 0.02;
  const Result result = boundary_of(
      R"("model": {"equations": ["dx = mu*x*dt + x*dB"], "initial": {"x": 1}, "parameters": {"mu": 0}},
      "time": {"end": 5, "step": 0.02}, "extinction_threshold": 0.1, )" +
          asking("mu", -0.5, 1, tolerance, R"(, "risk": 0.45554)"),
      {}, GetParam());
  expect_crossing(result, "mu", 0.3, tolerance, 0, 1e-5);
  EXPECT_EQ(result.table("boundary").text("persists"), "above");
}

// Off the optimum by d, the yield is lower by d^2 / b.
TEST_P(Searches, TheBestEffortIsHalfTheLethalOne) {
  const double tolerance = GetParam() == "cpu" ? 0.002 : 0.02;
  const Result result =
      optimize(Study::parse(R"({"model": "leslie-gower", "time": {"end": 100, "step": 0.05, "burn_in": 40},
      "optimize": {"maximize": "yield", "parameter": "E", "from": 0, "to": 1}})",
                            {fmt::format("optimize.tolerance={}", tolerance), paths(64, 4096)}),
               options());
  expect_crossing(result, "E", 0.409583, tolerance);
  const Table& table = result.table("optimum");
  expect_estimate(table, "yield_mean", 0.335517 - std::pow(table.number("E") - 0.409583, 2) / 0.5);
}

TEST(Optimum, AtTheEndOfTheRangeIsAnEdge) {
  const Table table =
      optimize(Study::parse(
                   R"({"model": "leslie-gower", "paths": 64, "time": {"end": 100, "step": 0.05, "burn_in": 40},
      "sweep": {"b": [0.5, 1]}, "optimize": {"maximize": "yield", "parameter": "E", "from": 0, "to": 0.3, "tolerance": 0.005}})"),
               {.backend = "cpu"})
          .table("optimum");
  EXPECT_THAT(table.column("status").texts, ::testing::ElementsAre("edge", "edge"));
  EXPECT_THAT(table.column("E").numbers, ::testing::Each(0.3));
  expect_estimate(table, "yield_mean", 0.3 * (0.819167 - 0.3), 0, 1);
}

TEST(BoundaryCommand, WritesTheSameBytesAtAnyThreadCount) {
  const Workspace here;
  here.write("study.json", R"({"paths": 200, "sweep": {"sigma1": [0.3, 0.6, 0.9]}, )" + holling2_invasion +
                               asking("sigma2", 0, 2, 0.002) + "}");
  for (const std::string threads : {"1", "2", "7"}) {
    ASSERT_EQ(here.brink({"boundary", "study.json", "--backend", "cpu", "--threads", threads, "--out", threads})
                  .status,
              0);
    EXPECT_EQ(here.read(threads + "/boundary.csv"), here.read("1/boundary.csv"));
  }
  EXPECT_THAT(here.read("1/boundary.csv"),
              ::testing::StartsWith("sigma1,sigma2,sigma2_lo,sigma2_hi,status,persists,error_sampling,"));
  EXPECT_THAT(here.read("1/boundary.gp"), HasSubstr("Theorem"));
}

TEST(BoundaryCommand, RefusesWhatHasNoBoundary) {
  const auto one_species = [](const std::string& equation) {
    return R"("model": {"equations": [")" + equation +
           R"("], "initial": {"x": 1}, "parameters": {"r": 1}}, "invaders": ["x"], )" + asking("r", 0, 1, 0.1);
  };
  const std::vector<std::pair<std::string, std::string>> cases = {
      {R"("model": "holling2", "invaders": ["z"], )" + asking("sigma2", 0, 2, 0.1),
       "invaders[0]: unknown species 'z'"},
      {R"("model": "holling2", "invaders": ["y"])", "'boundary' is missing"},
      {holling2_invasion + asking("sigma2", 1, 1, 0.1), "boundary.to: the range from 1 to 1 is empty"},
      {holling2_invasion + asking("sigma2", 0, 1, 0), "boundary.tolerance: expected a number greater than 0"},
      {holling2_invasion + asking("sigma", 0, 1, 0.1), "no parameter 'sigma'"},
      {R"("model": "ratio-holling4", "invaders": ["x"], )" + asking("alpha", 0, 2, 0.1),
       "add it to 'invaders'"},
      {R"("model": "patches", "invaders": ["x_1"], )" + asking("c12", 0, 2, 0.1), "inflow from a resident"},
      {one_species("dx = (0.1 + x*(r - x))*dt"), "immigration"},
      {one_species("dx = r*x*dt + sqrt(x)*dB"), "can reach zero"},
      {one_species("dx = r*x*log(2/x)*dt"), "Gompertz"}};
  const Workspace here;
  for (const auto& [keys, reason] : cases) {
    here.write("study.json", "{" + keys + "}");
    const ProcessResult result = here.brink({"boundary", "study.json", "--out", "out"});
    EXPECT_EQ(result.status, 2) << keys;
    EXPECT_THAT(result.output, HasSubstr(reason));
    EXPECT_FALSE(std::filesystem::exists(here / "out"));
  }
}

}  // namespace brink::test
