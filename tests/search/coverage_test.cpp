#include <fmt/core.h>

#include "host/analysis/statistics.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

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
  const int seeds = asked.empty() ? 25 : std::stoi(asked);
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
    covered += low <= known.truth && known.truth <= high ? 1 : 0;
    widths += (high - low) / 2;
  }
  fmt::print("coverage: {}: {} of {} intervals hold {}; mean half-width {:.4f} of {} asked\n", known.name,
             covered, seeds, known.truth, widths / seeds, known.tolerance);
  // At exactly 95%, as many misses as this or more must not be rarer than one time in a thousand.
  double chance = 0;
  for (int misses = seeds - covered; misses <= seeds; ++misses) {
    chance += std::exp(std::lgamma(seeds + 1) - std::lgamma(misses + 1) - std::lgamma(seeds - misses + 1) +
                       misses * std::log(0.05) + (seeds - misses) * std::log(0.95));
  }
  EXPECT_GT(chance, 1e-3);
}

}  // namespace brink::test
