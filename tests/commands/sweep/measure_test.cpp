#include <cmath>

#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

const std::string predator_and_prey = R"({"model": "holling2", "time": {"end": 5, "step": 0.05}, "paths": 32,
    "extinction_threshold": 0.8, "invaders": ["y"], "sweep": {"sigma1": [0.2, 0.5]}})";

}  // namespace

class Measure : public OnBackend {};
BRINK_ON_EVERY_BACKEND(Measure);

TEST_P(Measure, FillsTheNamedColumnsAloneAndAsBefore) {
  const Table all = swept(predator_and_prey, {"invaders=null"});
  const Table some = swept(predator_and_prey, {R"(measure=["x_mean", "y_extinct"])"});
  EXPECT_GT(some.number("y_extinct", 1), 0);
  for (const std::string column : {"x_mean", "x_mean_se", "y_extinct", "y_extinct_hi", "paths", "sigma1"})
    EXPECT_NEAR(some.number(column, 1), all.number(column, 1), 1e-5) << column;
  for (const std::string column : {"y_mean", "x_extinct", "x_final", "invasion_rate"})
    EXPECT_TRUE(std::isnan(some.number(column, 1))) << column;
}

TEST(MeasureKey, LeavesTheOtherWorkOutOfTheKernel) {
  const auto recipe_for = [](const std::vector<std::string>& settings) {
    const Study study = Study::parse(predator_and_prey, settings);
    const Problem problem(study.data(), {});
    return Experiment(problem, problem.equations, PathMeasures(problem.equations, &study.data()).measurements())
        .recipe();
  };
  const Recipe lean = recipe_for({R"(measure=["x_mean"])"});
  EXPECT_EQ(lean.watches, 0);
  EXPECT_LT(lean.operations(), recipe_for({}).operations());
}

TEST(MeasureKey, RefusesAColumnThatTheSweepLacks) {
  EXPECT_THAT(refusal_of([] { sweep(Study::parse(predator_and_prey, {R"(measure=["x_maen"])"}), {}); }),
              AllOf(HasSubstr("no column 'x_maen'"), HasSubstr("x_mean")));
}

TEST(MeasureKey, TakesNoNameFromAModel) {
  const Table table =
      sweep(
          Study::parse("dx = measure dt\nmeasure = 1\nx(0) = 1\ntime: end 2\nmeasure: x_final", {"measure=3"}),
          {.backend = "reference"})
          .tables[0];
  EXPECT_NEAR(table.number("x_final"), 7, 1e-3);
  EXPECT_TRUE(std::isnan(table.number("x_mean")));
}

}  // namespace brink::test
