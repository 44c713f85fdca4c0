#include <fmt/core.h>

#include <numbers>

#include "host/statistics/statistics.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

namespace {

// The parts of an interval are added in full, so these hold the truth about 99 times in 100 (docs/boundary.md).
// At 98, as many misses as this or more must not be rarer than one time in fifty, which allows 2 of 25.
void expect_95_percent(int covered, int intervals) {
  double chance = 0;
  for (int misses = intervals - covered; misses <= intervals; ++misses) {
    chance +=
        std::exp(std::lgamma(intervals + 1) - std::lgamma(misses + 1) - std::lgamma(intervals - misses + 1) +
                 misses * std::log(0.02) + (intervals - misses) * std::log(0.98));
  }
  EXPECT_GT(chance, 0.02) << covered << " of " << intervals;
}

// The mu at which dx = mu x dt + s x dB falls from 1 to 0.1 by t = 5 with this chance, by the reflection
// principle. The reflected term is in Mills' ratio, whose first term is good to 1/400 of it for s up to 0.1.
double growth_at_risk(double s, double risk) {
  const double depth = std::log(0.1);
  const double spread = s * std::sqrt(5.0);
  double drift = -0.5;
  for (double move = 0.25; move > 1e-9; move /= 2) {
    const double z = (depth - 5 * drift) / spread;
    const double reflected =
        std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) * spread / -(depth + 5 * drift);
    drift += std::erfc(-z / std::numbers::sqrt2) / 2 + reflected > risk ? move : -move;
  }
  return drift + s * s / 2;
}

}  // namespace

struct CoverageCase {
  std::string name;
  std::string study;
  std::string parameter;
  double truth;
  double tolerance;

  friend std::ostream& operator<<(std::ostream& out, const CoverageCase& c) { return out << c.name; }
};

// tools/coverage runs these with 200 seeds.
class Coverage : public ::testing::TestWithParam<CoverageCase> {};
INSTANTIATE_TEST_SUITE_P(
    Of, Coverage,
    ::testing::Values(CoverageCase{"Holling2",
                                   R"({"model": "holling2", "invaders": ["y"], "parameters": {"sigma1": 0.9},
                          "time": {"end": 200, "step": 0.02, "burn_in": 50}, "boundary": {"from": 0, "to": 2}})",
                                   "sigma2", 0.48838, 0.002},
                      CoverageCase{"RatioHolling4", R"({"model": "ratio-holling4", "invaders": ["x", "y"],
                          "time": {"end": 100, "step": 0.02, "burn_in": 20}, "boundary": {"from": 0.5, "to": 1.6}})",
                                   "alpha", 1.17325, 0.005},
                      CoverageCase{"PatchesFromACoarseStep",
                                   R"({"model": "patches", "invaders": ["x"], "parameters": {"sigma2": 0},
                          "time": {"end": 120, "step": 0.2, "burn_in": 60}, "boundary": {"from": 0.5, "to": 1.5}})",
                                   "sigma1", 1.16037, 0.005}),
    [](const auto& named) { return named.param.name; });

TEST_P(Coverage, IsAtLeastWhatTheIntervalClaims) {
  const CoverageCase& known = GetParam();
  const std::string asked = environment("BRINK_COVERAGE_SEEDS");
  const int seeds = asked.empty() ? 8 : std::stoi(asked);
  int covered = 0;
  double widths = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    const Study study = Study::parse(
        known.study, {"paths=32", "boundary.parameter=" + known.parameter, fmt::format("seed={}", seed),
                      fmt::format("boundary.tolerance={}", known.tolerance)});
    const Table table = boundary(study, {.backend = "cpu"}).table("boundary");
    ASSERT_THAT(table.column("status").texts, ::testing::ElementsAre("found")) << "seed " << seed;
    const double low = table.number(known.parameter + "_lo");
    const double high = table.number(known.parameter + "_hi");
    EXPECT_LE(high - low, 2 * known.tolerance);
    EXPECT_NEAR((low + high) / 2, known.truth, 1.5 * (high - low)) << "seed " << seed;
    covered += low <= known.truth && known.truth <= high ? 1 : 0;
    widths += (high - low) / 2;
  }
  fmt::print("coverage: {}: {} of {} intervals hold {}; mean half-width {:.4f} of {} asked\n", known.name,
             covered, seeds, known.truth, widths / seeds, known.tolerance);
  expect_95_percent(covered, seeds);
}

// Under weak noise the risk goes from 0 to 1 within a tolerance or a few, which no parabola describes.
TEST(SteepRisk, IsLocatedWithAnHonestInterval) {
  int covered = 0;
  int intervals = 0;
  for (const double risk : {0.05, 0.3, 0.5, 0.9}) {
    for (const double s : {1e-5, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1}) {
      for (const double tolerance : {0.004, 0.01, 0.03, 0.1, 0.25}) {
        const std::string study = fmt::format(
            R"({{"model": {{"equations": ["dx = mu*x*dt + s*x*dB"], "initial": {{"x": 1}}, "parameters": {{"s": {}}}}},
                "time": {{"end": 5, "step": 0.05}}, "extinction_threshold": 0.1, "paths": 32, "seed": {},
                "boundary": {{"parameter": "mu", "from": -1.5, "to": 1, "tolerance": {}, "risk": {},
                              "budget": 2e8}}}})",
            s, ++intervals, tolerance, risk);
        SCOPED_TRACE(study);
        const Table table = boundary(Study::parse(study), {.backend = "cpu"}).table("boundary");
        EXPECT_THAT(table.column("status").texts, ::testing::ElementsAre("found"));
        const auto inside = AllOf(::testing::Ge(table.number("mu_lo")), ::testing::Le(table.number("mu_hi")));
        EXPECT_THAT(table.number("mu"), inside);
        covered += ::testing::Value(growth_at_risk(s, risk), inside) ? 1 : 0;
      }
    }
  }
  fmt::print("coverage: steep risks: {} of {} intervals hold the true value\n", covered, intervals);
  expect_95_percent(covered, intervals);
}

struct ShapeCase {
  std::string name;
  std::string formula;  // of p, with its zero or its maximum at c
  bool is_maximised;

  friend std::ostream& operator<<(std::ostream& out, const ShapeCase& c) { return out << c.formula; }
};

// These have next to no sampling error, so the interval rests on its allowance for the shape.
class Shapes : public ::testing::TestWithParam<ShapeCase> {};
INSTANTIATE_TEST_SUITE_P(Of, Shapes,
                         ::testing::Values(ShapeCase{"SteepRate", "tanh(100*(c - p) - log(3)) + 0.8", false},
                                           ShapeCase{"RateWithACorner", "min(10*(c - p), 0.3*(c - p))", false},
                                           ShapeCase{"RateLikeARoot", "sign(c - p)*abs(c - p)^0.3", false},
                                           ShapeCase{"PeakAtACorner", "1 + min(10*(p - c), 0.5*(c - p))", true},
                                           ShapeCase{"PeakAtACliff", "1 + p*sign(c - p)", true},
                                           ShapeCase{"SkewedPeak", "20*(p - c) - exp(20*(p - c))", true}),
                         [](const auto& named) { return named.param.name; });

TEST_P(Shapes, LeaveTheIntervalHonest) {
  const ShapeCase& shape = GetParam();
  const std::string question =
      shape.is_maximised ? R"("dx = x*(1 - x)*dt + 0.3*x*dB", "g = x*f"]}, "optimize": {"maximize": "g", )"
                         : R"("dx = x*(f + 0.02 - x)*dt + 0.2*x*dB"]}, "invaders": ["x"], "boundary": {)";
  constexpr int cases = 30;
  int covered = 0;
  for (int i = 0; i < cases; ++i) {
    const double truth = 0.25 + 0.0173 * i;
    const std::string study = fmt::format(
        R"({{"paths": 32, "time": {{"end": 40, "step": 0.05, "burn_in": 15}},
            "model": {{"initial": {{"x": 1}}, "parameters": {{"c": {}}}, "equations": ["f = {}", {}
            "parameter": "p", "from": 0, "to": 1, "budget": 2e8, "tolerance": {}}}}})",
        truth, shape.formula, question, std::array{0.002, 0.01, 0.05}[i % 3]);
    const Table table =
        (shape.is_maximised ? optimize : boundary)(Study::parse(study), {.backend = "cpu"}).tables[0];
    EXPECT_THAT(table.column("status").texts, ::testing::ElementsAre("found")) << study;
    covered += table.number("p_lo") <= truth && truth <= table.number("p_hi") ? 1 : 0;
  }
  fmt::print("coverage: {}: {} of {} intervals hold the true value\n", shape.name, covered, cases);
  expect_95_percent(covered, cases);
}

}  // namespace brink::test
