#include "host/bench/workload.hpp"
#include "host/support/records.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

// One tally for each path.
std::vector<Tally> paths_of(const Workload& workload, const Recipe& recipe, int first_point, int points,
                            int paths) {
  const Problem& problem = workload.problem();
  const Job job{plan_for(problem.study.time, 3, recipe), workload.points(),
                [&](std::int64_t i) { return problem.parameters.grid().point(i); }, paths};
  const Task task = task_for(workload.experiment(), job, {0, 1, 0, first_point, points, 0, paths, 1});
  return open_exactly("cpu", 1).devices[0]->compile(recipe)->run(task, no_pulse);
}

void expect_the_plain_steps_paths(const Workload& workload) {
  const Recipe& recipe = workload.experiment().recipe();
  ASSERT_GT(recipe.factored.slots, 0);
  Recipe plain = recipe;
  plain.factored = {};
  const int points = static_cast<int>(workload.points());
  const std::vector<Tally> quick = paths_of(workload, recipe, 0, points, 16);
  const std::vector<Tally> slow = paths_of(workload, plain, 0, points, 16);
  EXPECT_NE(encoded(quick), encoded(slow)) << "the factored form was never taken";
  double worst = 0;
  int other_touches = 0;
  for (std::size_t k = 0; k < quick.size(); ++k) {
    const int column = static_cast<int>(k % recipe.tallies.size());
    if (column >= recipe.column_count()) continue;
    const double gap = std::abs(quick[k].mean_a - slow[k].mean_a);
    if (column >= recipe.sums + recipe.outputs()) {
      other_touches += quick[k].count != slow[k].count || gap > 0 ? 1 : 0;
    } else {
      ASSERT_EQ(quick[k].count, slow[k].count);
      // A control's average is near zero.
      worst = std::max(worst, gap / (std::abs(slow[k].mean_a) + (column < recipe.sums ? 0.1 : 1e-300)));
    }
  }
  EXPECT_LT(worst, recipe.tolerance() / 10);
  // Rounding can tip a path that grazes the threshold.
  EXPECT_LE(other_touches, points * 16 / 500);
}

}  // namespace

class FactoredSpans : public ::testing::TestWithParam<std::string> {};

TEST_P(FactoredSpans, GiveThePathsAndTouchesOfThePlainStep) {
  expect_the_plain_steps_paths(Workload(shipped_model(GetParam()).text, {"extinction_threshold=0.2"}, true));
}

INSTANTIATE_TEST_SUITE_P(Shipped, FactoredSpans,
                         ::testing::Values("coupled-noise", "holling2", "leslie-gower", "patches",
                                           "ratio-holling4"));

// The ratio of two species at e^-1000 and below sets the course of the second.
TEST(FactoredSpan, IsSafeFarBelowTheSmallestFloat) {
  const Table table =
      sweep(Study::parse(
                R"j({"equations": ["ratio = y/x", "dx = -x*dt + s*x*dB1", "dy = y*(1 - ratio)*dt + s*y*dB2"],
      "parameters": {"s": 0.2}, "initial": {"x": 1, "y": 1}, "observe": ["ratio"]})j",
                {"time.end=1200", "time.burn_in=1000", "time.step=0.01", "paths=64"}),
            {.backend = "cpu"})
          .tables[0];
  expect_estimate(table, "ratio_mean", 2);
}

TEST(FactoredSpan, NoBitDependsOnTheOtherPointsOfAPack) {
  // At this step, some lanes of most packs must take the plain step.
  for (const std::string model : {"holling2", "leslie-gower"}) {
    const Workload workload(shipped_model(model).text, {"time.step=0.08"}, true);
    const Recipe& recipe = workload.experiment().recipe();
    const std::vector<Tally> all = paths_of(workload, recipe, 0, 256, 2);
    const std::size_t width = all.size() / 256;
    for (const std::size_t point : {0, 101, 255}) {
      const auto first = all.begin() + static_cast<std::ptrdiff_t>(point * width);
      EXPECT_EQ(encoded(paths_of(workload, recipe, static_cast<int>(point), 1, 2)),
                encoded(std::vector(first, first + static_cast<std::ptrdiff_t>(width))))
          << model << " " << point;
    }
  }
}

}  // namespace brink::test
