#include "host/commands/bench/workload.hpp"
#include "host/estimate/path_simulators.hpp"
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

// With 2 paths, several points share a pack.
void expect_the_same_bits_alone(const Workload& workload) {
  const Recipe& recipe = workload.experiment().recipe();
  ASSERT_GT(recipe.factored.slots, 0);
  for (const int paths : {2, 16}) {
    const std::vector<Tally> all = paths_of(workload, recipe, 0, 256, paths);
    const std::size_t width = all.size() / 256;
    for (const std::size_t point : {0, 101, 255}) {
      const auto first = all.begin() + static_cast<std::ptrdiff_t>(point * width);
      EXPECT_TRUE(encoded(paths_of(workload, recipe, static_cast<int>(point), 1, paths)) ==
                  encoded(std::vector(first, first + static_cast<std::ptrdiff_t>(width))))
          << paths << " paths at point " << point;
    }
  }
}

}  // namespace

class FactoredSpans : public ::testing::TestWithParam<std::string> {};

TEST_P(FactoredSpans, GiveThePathsAndTouchesOfThePlainStep) {
  expect_the_plain_steps_paths(Workload(shipped_model(GetParam()).text, {"extinction_threshold=0.2"}, true));
}

INSTANTIATE_TEST_SUITE_P(Shipped, FactoredSpans,
                         ::testing::Values("coupled-noise", "holling2", "leslie-gower", "patches",
                                           "ratio-holling4"));

TEST(FactoredSpan, GivesThePathsAndTouchesOfPlainMilstein) {
  for (const std::string model : {"holling2", "leslie-gower"}) {
    SCOPED_TRACE(model);
    expect_the_plain_steps_paths(
        Workload(shipped_model(model).text, {"extinction_threshold=0.2", "scheme=milstein"}, true));
  }
}

TEST(FactoredSpan, ServesInvasionRates) {
  const Study study =
      Study::load("holling2", {R"(invaders=["y"])", "sweep.sigma1=[0.3, 0.6]", "time.step=0.01"});
  const Problem problem(study.data(), {study.data().axes});
  EXPECT_GT(InvasionSimulator(problem).experiment().recipe().factored.slots, 0);
}

struct EventfulCase {
  std::string name;
  std::string text;
};

void PrintTo(const EventfulCase& one, std::ostream* out) { *out << one.name; }

namespace {

// Every case sweeps its first parameter, a, and the noise s.
Workload workload_of(const EventfulCase& one, const std::string& step) {
  return {
      one.text + "\nsweep: a from 0.5 to 1.5, count 8\nsweep: s from 0.1 to 1, count 32\nx(0) = 1, y(0) = 0.5",
      {"extinction_threshold=0.1", "time.step=" + step},
      false};
}

const std::string predator = "dy = y(0.8x - 0.4 - y) dt + 0.3y dB2\n";
const std::vector<EventfulCase> eventful_cases = {
    {"marked_jumps", predator + "dx = x(a - x - y) dt + s x dB + u x dN\n"
                                "jumps.dN: rate 1, compensated true\njumps.dN.marks.u: uniform (-0.6, 0.4)"},
    {"swept_rate_and_marks", predator +
                                 "dx = x(1 - x - y) dt + s x dB + (exp(u) - 1) x dN - 0.1 x dM\n"
                                 "jumps.dN: rate a, compensated false\njumps.dN.marks.u: normal (0, a/4)\n"
                                 "jumps.dM: rate 1 + sin(t), compensated false"},
    {"jumps_by_regime", predator + "dx = x(a - x - y) dt + s x dB - k x dN\nk = (0.1, 0.4) by regime\n"
                                   "r = (0.5, 2) by regime\nswitching: generator (-1, 1; 2, -2)\n"
                                   "jumps.dN: rate r, compensated false"},
    {"jumps_that_kill", predator + "dx = x(a - x - y) dt + s x dB + u x dN\n"
                                   "jumps.dN: rate 0.1, compensated false\njumps.dN.marks.u: values (-1, 0.5)"},
    {"jumps_that_add", predator + "dx = x(a - x - y) dt + s x/(1 + x) dB + u y dN\n"
                                  "jumps.dN: rate 1, compensated false\njumps.dN.marks.u: exponential 0.3"},
    {"impulses", predator + "dx = (0.2 - x - x y) dt + s x dB\nimpulse: every a, x = 0.6x, y = y + 0.4x\n"
                            "impulse: at (0.123, 7), y = y/2"},
    {"delay", predator + "dx = x(1 - x(t - a) - y) dt + s x dB\nhistory: x = exp(t)"},
    {"delays_of_a_fed_species",
     "dx = x(1 - x - y) dt + s x dB\n"
     "dy = (x(t - 1.555) y(t - 1.555) - 0.4y - y y(t - a^4)) dt + 0.3y dB2"}};

}  // namespace

class FactoredEvents : public ::testing::TestWithParam<EventfulCase> {};

TEST_P(FactoredEvents, GiveThePathsAndTouchesOfThePlainStep) {
  expect_the_plain_steps_paths(workload_of(GetParam(), "0.01"));
}

// At this step, many lanes go back and forth between the two forms.
TEST_P(FactoredEvents, NoBitDependsOnTheOtherPoints) {
  expect_the_same_bits_alone(workload_of(GetParam(), "0.03"));
}

INSTANTIATE_TEST_SUITE_P(With, FactoredEvents, ::testing::ValuesIn(eventful_cases),
                         [](const auto& one) { return one.param.name; });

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
    SCOPED_TRACE(model);
    expect_the_same_bits_alone(Workload(shipped_model(model).text, {"time.step=0.08"}, true));
  }
}

}  // namespace brink::test
