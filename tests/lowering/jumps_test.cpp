#include <fmt/core.h>
#include <cmath>

#include "tests/support/intervals.hpp"

namespace brink::test {
namespace {

std::string logistic_with(const std::string& process, const std::string& term) {
  return fmt::format(
      R"j({{"model": {{"parameters": {{"sigma": 0.3}}, "jumps": {{"dN": {}}}, "initial": {{"x": 1}},
    "equations": ["dx = x*(1 - x)*dt + sigma*x*dB + {}"]}}, "invaders": ["x"],
    "boundary": {{"parameter": "sigma", "from": 0, "to": 2, "tolerance": 0.002}}}})j",
      process, term);
}

}  // namespace

class JumpModels : public OnBackend {};
BRINK_ON_EVERY_BACKEND(JumpModels);

TEST_P(JumpModels, MoveTheLogisticBoundaryByTheMeanOfTheirLogarithm) {
  const double of_uniform = -1 - std::log(0.5);  // E log(1 + u) on [-0.5, 0]
  for (const auto& [process, term, truth] :
       {std::tuple{R"({"rate": 1, "compensated": true})", "-0.3*x(t-)*dN", 1.37355},
        {R"({"rate": 1, "compensated": false})", "-0.3*x*dN(t)", 1.13431},
        {R"({"rate": 2, "compensated": true, "marks": {"u": {"uniform": [-0.5, 0]}}})", "u*x*dN",
         std::sqrt(2 * (1 + 2 * (of_uniform + 0.25)))}}) {
    const Result result = boundary(Study::parse(logistic_with(process, term), {"paths=32"}), options());
    EXPECT_EQ(result.tables[0].text("status"), "found") << result.summary;
    EXPECT_NEAR(result.tables[0].number("sigma"), truth, 0.002) << process;
  }
}

// The logarithm has no mean growth, so the mean is 1 - sigma^2/2 + lambda E log(1 + u). Here paths do take the
// jumps.
TEST_P(JumpModels, LowerTheLogisticMeanByTheSame) {
  const Table table = swept(
      logistic_with(R"({"rate": 1, "compensated": false, "marks": {"u": {"uniform": [-0.5, 0]}}})", "u*x*dN"),
      {"invaders=null", "time.end=60", "time.burn_in=20", "time.step=0.05", paths(120, 8000)});
  expect_estimate(table, "x_mean", 1 - 0.045 - 1 - std::log(0.5));
}

// A compound Poisson sum has the mean lambda t E u. Steps hold several jumps each.
TEST_P(JumpModels, DrawEachLawWithItsFirstTwoMoments) {
  const Table table = swept(R"j({"jumps": {"dN": {"rate": 3, "compensated": false, "marks": {
      "a": {"uniform": [-1, 3]}, "b": {"normal": [1, 2]}, "c": {"exponential": 2}, "d": {"gamma": [0.4, 3]},
      "e": {"values": [-1, 0.5, 4], "weights": [1, 2, 1]}}}},
    "equations": ["dA = a*dN", "dA2 = a^2*dN", "dG = b*dN", "dG2 = b^2*dN", "dC = c*dN", "dC2 = c^2*dN",
                  "dD = d*dN", "dD2 = d^2*dN", "dE = e*dN", "dE2 = e^2*dN", "dP = a*c*dN"],
    "initial": {"A": 0, "A2": 0, "G": 0, "G2": 0, "C": 0, "C2": 0, "D": 0, "D2": 0, "E": 0, "E2": 0, "P": 0},
    "signed": ["A", "A2", "G", "G2", "C", "C2", "D", "D2", "E", "E2", "P"]})j",
                            {"time.end=4", "time.step=1", paths(3000, 200000)});
  for (const auto& [name, moment] : std::map<std::string, double>{{"A", 1},
                                                                  {"A2", 7.0 / 3},
                                                                  {"G", 1},
                                                                  {"G2", 5},
                                                                  {"C", 2},
                                                                  {"C2", 8},
                                                                  {"D", 1.2},
                                                                  {"D2", 0.4 * 1.4 * 9},
                                                                  {"E", 1},
                                                                  {"E2", 4.375},
                                                                  {"P", 2}})
    expect_estimate(table, name + "_final", 12 * moment);
}

TEST_P(JumpModels, AreTakenTogetherFromTheStateJustBefore) {
  const Table table =
      swept(R"j({"jumps": {"dN": {"rate": 1, "compensated": false}}, "initial": {"x": 1, "y": 3},
    "equations": ["dx = (y - x)*dN", "dy = (x - y)*dN"]})j",
            {"time.end=0.5", "time.step=0.1", paths(2000, 50000)});
  EXPECT_NEAR(table.number("x_final") + table.number("y_final"), 4, 1e-5);
  expect_estimate(table, "x_final", 2 - std::exp(-1));
}

// The first jump comes at an exponential time, whatever the step, and is a touch.
TEST_P(JumpModels, KillAtTheirExactTime) {
  for (const std::string scheme : {"log-milstein", "second-order", "euler"}) {
    const Table table = swept(R"j({"jumps": {"dN": {"rate": 0.7, "compensated": false}}, "initial": {"x": 1},
    "equations": ["dx = -x*dN"]})j",
                              {"time.end=2", "time.step=1", "scheme=" + scheme, paths(4000, 100000)});
    const double share = 1 - std::exp(-1.4);
    EXPECT_EQ(table.number("failed"), 0);
    EXPECT_NEAR(table.number("x_extinct"), share,
                sigmas * std::sqrt(share * (1 - share) / table.number("paths")))
        << scheme;
    expect_estimate(table, "x_mean", share / 1.4);
  }
}

// Births at the rate 2 and deaths at the rate n leave a Poisson number. Between jumps no rate changes.
TEST_P(JumpModels, MayHaveRatesOfTheStateAndTheRegime) {
  const Table table =
      swept(R"j({"parameters": {"b": {"by_regime": [1, 5]}}, "switching": {"generator": [[-1, 1], [3, -3]]},
    "jumps": {"dN1": {"rate": "b", "compensated": false}, "dN2": {"rate": "n", "compensated": false}},
    "equations": ["dn = dN1 - dN2"], "initial": {"n": 0}})j",
            {"time.end=3", "time.step=0.5", paths(3000, 100000)});
  expect_estimate(table, "n_final", 2 * (1 - std::exp(-3)));
}

// Read at the start of each piece, the rate 2t falls short by a step at most.
TEST_P(JumpModels, MayHaveRatesOfTime) {
  const Table table =
      swept(R"j({"jumps": {"dN": {"rate": "2*t", "compensated": false}}, "equations": ["dn = dN"],
    "initial": {"n": 0}})j",
            {"time.end=2", "time.step=0.01", paths(1000, 100000)});
  expect_estimate(table, "n_final", 4, 0.02);
}

// A float that lost a step's hazard from its draw would be several percent out here.
TEST(RareJumps, KeepTheirRateOverManySteps) {
  const std::string model =
      R"j({"jumps": {"dN": {"rate": 1e-4, "compensated": false}}, "equations": ["dx = -x/2*dN"], "initial": {"x": 1}})j";
  const auto mean_in = [&](const std::string& precision) {
    return sweep(
               Study::parse(model, {"time.end=2000", "time.step=0.001", "paths=32", "precision=" + precision}),
               {.backend = "cpu"})
        .tables[0]
        .number("x_mean");
  };
  EXPECT_LT(mean_in("double"), 0.99) << "no path jumped";
  EXPECT_NEAR(mean_in("single"), mean_in("double"), 1e-5);
}

// The mean of exp(-u) - 1 needs a quadrature, and a compensated sum has no mean.
TEST(CompensatedJumps, HaveNoMeanUnderAnyLaw) {
  for (const auto& [law, mean] : {std::pair{R"({"uniform": [0, 2]})", (1 - std::exp(-2)) / 2},
                                  {R"({"normal": [0.5, 0.7]})", std::exp(-0.5 + 0.245)},
                                  {R"({"exponential": 3})", 0.25},
                                  {R"({"gamma": [0.05, 2]})", std::pow(3, -0.05)},
                                  {R"({"gamma": [400, 0.01]})", std::pow(1.01, -400)}}) {
    const Study study = Study::parse(
        fmt::format(R"j({{"jumps": {{"dN": {{"rate": 1, "compensated": true, "marks": {{"u": {}}}}}}},
    "equations": ["dx = exp(-u)*dN"], "initial": {{"x": 0}}, "signed": ["x"]}})j",
                    law));
    const Problem problem(study.data(), {});
    EXPECT_NEAR(Evaluator({problem.equations.species[0].change.drift})(
                    {.parameters = problem.parameters.at({}).slots[0]})[0],
                -mean, 2e-7)
        << law;
  }
}

// Patches that mix at once share each patch's loss, so the total is multiplied by 1 - 0.5/2 at twice the rate.
TEST(JumpsInPatches, CountAsTheyHappenWhereTheirMeanIsUnknown) {
  const Result result =
      boundary(Study::parse(R"j({"model": {"jumps": {"dN": {"rate": 0.2, "compensated": false}},
    "equations": ["dx = x*(r - x)*dt - 0.5*x*dN"], "initial": {"x": 1}, "patches": {"count": 2, "migration": {"x": {"all": 20}}}},
    "invaders": ["x"], "boundary": {"parameter": "r", "from": 0, "to": 0.4, "tolerance": 0.002}})j"),
               {.backend = "cpu"});
  EXPECT_EQ(result.tables[0].text("status"), "found") << result.summary;
  // A second jump finds them unmixed about once in a hundred.
  EXPECT_NEAR(result.tables[0].number("r"), -0.4 * std::log(0.75), sigmas / z95 * 0.002 + 1e-4);
}

}  // namespace brink::test
