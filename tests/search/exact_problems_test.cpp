#include "tests/search/exact_problems.hpp"

#include <fmt/core.h>

#include "tests/support/intervals.hpp"

namespace brink::test {

class ExactProblems : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Of, ExactProblems, ::testing::ValuesIn(problem_kinds()),
                         [](const auto& named) { return named.param; });

TEST_P(ExactProblems, KeepTheirAnswerInAnyGuise) {
  for (const Guise& guise :
       {Guise{.time_unit = 1e-3, .population_unit = 1e6}, Guise{.time_unit = 1e3, .population_unit = 1e-6},
        Guise{.start_factor = 1e-9, .has_bystander = true}, Guise{.start_factor = 1e4}}) {
    const ExactProblem problem = exact_problem(GetParam(), 1, guise);
    SCOPED_TRACE(problem.study);
    const Result result = boundary(Study::parse(problem.study), {.backend = "cpu"});
    ASSERT_EQ(result.tables[0].rows(), 1) << result.summary;
    expect_found_near(result, "p", problem.truth);
  }
}

// tools/coverage asks for 60 of each kind, and adds up the lines that this prints.
TEST_P(ExactProblems, AreResolvedAndCoveredInRandomUnits) {
  const std::string asked = environment("BRINK_COVERAGE_PROBLEMS");
  const int count = asked.empty() ? 2 : std::stoi(asked);
  int resolved = 0;
  int covered = 0;
  double worst = 0;
  for (int seed = 2; seed < 2 + count; ++seed) {
    const ExactProblem problem = exact_problem(GetParam(), seed, random_guise(seed));
    const Result result = boundary(Study::parse(problem.study), {.backend = "cpu"});
    const Table& table = result.tables[0];
    ASSERT_EQ(table.rows(), 1) << problem.study << "\n" << result.summary;
    const double half_width = half_width_of(table, "p");
    const double miss = std::abs(table.number("p_lo") + half_width - problem.truth) / half_width;
    EXPECT_LE(miss, 3) << problem.study << "\nshould give " << problem.truth << "\n" << result.summary;
    resolved += table.text("status") == "found" ? 1 : 0;
    covered += miss <= 1 ? 1 : 0;
    worst = std::max(worst, miss);
  }
  fmt::print("exact: {} {} {} {} {:.2f}\n", GetParam(), count, resolved, covered, worst);
  EXPECT_GE(resolved, std::floor(0.95 * count));
  EXPECT_GE(covered, std::floor(0.93 * count));
}

}  // namespace brink::test
