#include <cmath>

#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

// The logarithm falls at 0.5, with the variance 0.64, so a depth is reached at an inverse Gaussian time.
const std::string two_declines =
    R"j({"equations": ["dx = -0.18*x*dt + 0.8*x*dB1", "dy = -0.18*y*dt + 0.8*y*dB2"], "initial": {"x": 100, "y": 100}})j";
const std::string two_thresholds = R"(extinction_threshold={"x": 10, "y": 2})";

double chance_to_fall(double depth, double time) {
  const auto normal = [](double z) { return std::erfc(-z / std::sqrt(2)) / 2; };
  const double spread = 0.8 * std::sqrt(time);
  return normal((0.5 * time - depth) / spread) +
         std::exp(depth / 0.64) * normal((-0.5 * time - depth) / spread);
}

}  // namespace

class RiskOverTime : public OnBackend {};
BRINK_ON_EVERY_BACKEND(RiskOverTime);

TEST_P(RiskOverTime, HasTheMedianAndMeanOfEachSpeciesOwnThreshold) {
  const Table table =
      swept(two_declines, {two_thresholds, "time.end=60", "time.step=0.04", paths(256, 100000)});
  const double count = table.number("paths");
  for (const auto& [name, depth] : {std::pair<std::string, double>("x", std::log(10)), {"y", std::log(50)}}) {
    EXPECT_NEAR(chance_to_fall(depth, table.number(name + "_extinct_median")), 0.5,
                sigmas * 0.5 / std::sqrt(count));
    const double error = std::sqrt(depth * 0.64 / 0.125 / count);
    EXPECT_NEAR(table.number(name + "_lifetime"), depth / 0.5, sigmas * error);
    EXPECT_NEAR(table.number(name + "_lifetime_hi") - table.number(name + "_lifetime_lo"), 2 * 1.96 * error,
                error);
  }
}

TEST_P(RiskOverTime, IsTheCurveThatSimulateWrites) {
  const Study study =
      Study::parse(two_declines, {two_thresholds, "time.end=10", "time.step=0.025", paths(256, 20000)});
  const Table table = simulate(study, options()).table("extinction");
  for (const int row : {40, 100, 200}) {
    const double exact = chance_to_fall(std::log(50), table.number("t", row));
    EXPECT_NEAR(table.number("y_extinct", row), exact,
                sigmas * std::sqrt(exact * (1 - exact) / (GetParam() == "cpu" ? 20000 : 256)));
  }
}

// The prey is gone at t = 1, and the other then decays unfed: dy = (x - y) dt with x = e^-t gives y = t e^-t.
TEST_P(RiskOverTime, AbsorbsASpeciesAtItsFirstTouch) {
  for (const std::string scheme : {"log-milstein", "second-order", "euler"}) {
    const Table table =
        swept(R"j({"equations": ["dx = -x*dt", "dy = (x - y)*dt"], "initial": {"x": 1, "y": 0}})j",
              {R"j(extinction_threshold={"x": "exp(-1)"})j", "extinction=absorb", "time.end=2",
               "time.step=0.001", "paths=1", "scheme=" + scheme});
    EXPECT_EQ(table.number("x_final"), 0) << scheme;
    EXPECT_NEAR(table.number("y_final"), std::exp(-2), 1e-3) << scheme;
    EXPECT_EQ(table.number("y_extinct"), 0) << scheme;
  }
}

// 1208.3 is the double integral of the scale and speed densities.
TEST(Lifetime, AllowsForPathsThatOutlastTheRun) {
  const Result result =
      sweep(Study::parse(R"j({"equations": ["dx = 0.3*x*(1 - x/20)*dt + sqrt(x)*dB"], "initial": {"x": 20}})j"),
            {.backend = "cpu"});
  EXPECT_LE(result.tables[0].number("x_lifetime_lo"), 1208.3);
  EXPECT_GE(result.tables[0].number("x_lifetime_hi"), 1208.3);
  EXPECT_TRUE(std::isnan(result.tables[0].number("x_extinct_median")));
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("minority")));
}

TEST(Lifetime, IsEmptyWhileTheHazardRisesOrFalls) {
  for (const std::string growth : {"-0.18", "0.4"}) {
    const Study study = Study::parse(
        R"j({"equations": ["dx = r*x*dt + 0.8*x*dB"], "initial": {"x": 100}})j",
        {"r=" + growth, "extinction_threshold=10", growth == "0.4" ? "time.end=100" : "time.end=2"});
    const Table table = sweep(study, {.backend = "cpu"}).tables[0];
    EXPECT_GT(table.number("x_extinct"), 0.1);
    EXPECT_TRUE(std::isnan(table.number("x_lifetime"))) << growth;
  }
}

TEST(Thresholds, ReadBackAndTakeNoNameFromAModel) {
  const Study study =
      Study::parse(two_declines, {two_thresholds, "extinction=absorb", "time.end=1", "paths=1"});
  EXPECT_THAT(Study::parse(sweep(study, {.backend = "reference"}).record).to_json(),
              AllOf(HasSubstr(R"("y": 2.0)"), HasSubstr("absorb")));
  const Study clash =
      Study::parse(R"({"equations": ["dx = -extinction*x_lifetime*x*dt"], "initial": {"x": 1}})",
                   {"extinction=2", "sweep.x_lifetime=[3]", "time.end=1"});
  EXPECT_NEAR(sweep(clash, {.backend = "reference"}).tables[0].number("x_final"), std::exp(-6), 1e-9);
  EXPECT_THAT(refusal_of([] { Study::parse(two_declines, {"extinction_threshold.z=1"}); }), HasSubstr("'z'"));
}

}  // namespace brink::test
