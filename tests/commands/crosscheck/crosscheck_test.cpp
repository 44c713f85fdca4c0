#include "host/commands/crosscheck/comparison.hpp"
#include "host/commands/crosscheck/kinds.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class CrossChecks : public OnBackend {};
BRINK_ON_BACKENDS(CrossChecks, "cpu", "cuda");

// These models are stable, so the plain tolerances must do, with no allowance for instability.
TEST_P(CrossChecks, EveryShippedModelFollowsTheReference) {
  const Result result = crosscheck(options());
  EXPECT_TRUE(result.passed) << result.summary;
  const Table& table = result.table("crosscheck");
  for (const KernelKind& kind : kernel_kinds()) {
    if (!kind.backend.empty() && kind.backend != GetParam()) continue;
    EXPECT_THAT(table.column("kind").texts, ::testing::Contains(kind.name));
    EXPECT_THAT(result.summary, HasSubstr("agrees: " + kind.name));
  }
  for (std::size_t row = 0; row < 2 * shipped_models().size(); ++row) {
    const double tolerance = table.text("precision", row) == "double" ? 1e-8 : 2e-3;
    EXPECT_EQ(table.number("path_allowed", row), tolerance) << result.summary;
    EXPECT_LT(table.number("path_difference", row), tolerance) << result.summary;
    EXPECT_THAT(result.summary, HasSubstr(table.text("device", row)));
  }
}

TEST_P(CrossChecks, EveryKindOfSpeciesAndFunctionFollowsTheReference) {
  const std::string model = R"j({"parameters": {"theta": 1.7, "n": 3, "m": {"by_regime": [0.1, 0.3, 0]}},
    "equations": ["dr = (0.5*sin(3*t) - tanh(r) + atan(r)^n/9)*dt + 0.4*cos(r)*dB1",
                  "dx = x*(1 + r - (x/2)^theta - y/(x + y))*dt + 0.3*x*exp(-z)*dB2",
                  "dy = (m*x - y*min(y, 2) - log(1 + y))*dt + 0.2*y*dB2 + 0.1*y*dB3",
                  "dz = (4 - z - 0.1*cosh(r))*dt + 0.2*sqrt(z)*dB3", "odd = tan(r/9) + sinh(r) + asin(y/(1 + y)) + abs(r)"],
    "initial": {"r": 0, "x": 1, "y": 0, "z": 3}, "signed": ["r"], "observe": ["odd"],
    "switching": {"generator": [[-9, 4, 5], [1, -2, 1], [3, 3, -6]]}})j";
  for (const std::string setting : {"precision=single", "precision=double", "scheme=euler"}) {
    const Result result = crosscheck(Study::parse(model, {setting, "sweep.theta=[1, 2.5]"}), options());
    EXPECT_TRUE(result.passed) << result.summary;
  }
}

// Compiles something slightly different from what it is given.
class BrokenDevice : public Device {
 public:
  BrokenDevice(Device& sound, std::function<void(Recipe&)> fault) : sound_(sound), fault_(std::move(fault)) {}

  std::string name() const override { return "broken"; }
  int workers() const override { return 1; }
  void tune(const Tuning& tuning) override { sound_.tune(tuning); }
  std::unique_ptr<Kernel> compile(const Recipe& recipe) override {
    Recipe broken = recipe;
    fault_(broken);
    return sound_.compile(broken);
  }

 private:
  Device& sound_;
  std::function<void(Recipe&)> fault_;
};

TEST_P(CrossChecks, ABrokenKernelIsCaught) {
  const Trial trial(Study::load("leslie-gower"), Trial::Use::paths);
  const Comparison comparison(trial, *reference_devices(1)[0], no_pulse);
  const Backend backend = open_exactly(GetParam(), 1);

  BrokenDevice wrong_noise(*backend.devices[0], [](Recipe& recipe) {
    for (Instruction& step : recipe.step.program.code)
      step.operands[0] = step.code == Instruction::Code::increment ? 0 : step.operands[0];
  });
  BrokenDevice wrong_sum(*backend.devices[0],
                         [](Recipe& recipe) { recipe.step.stores[2].value = recipe.step.stores[1].value; });
  EXPECT_FALSE(comparison.judge(wrong_noise).paths.is_acceptable());
  EXPECT_THAT(comparison.judge(wrong_noise).paths.where, ::testing::ContainsRegex("path [0-9]+, y by step"));
  const Agreement sums = comparison.judge(wrong_sum);
  EXPECT_TRUE(sums.paths.is_acceptable());
  EXPECT_FALSE(sums.statistics.is_acceptable());
  EXPECT_THAT(sums.statistics.where, HasSubstr("pressure_mean"));
}

// Where a kind has code of its own, the fault lies there alone.
void plant_a_fault(const std::string& kind, Recipe& recipe) {
  const auto spoil = [](Routine& routine) {
    for (Instruction& step : routine.program.code) {
      if (step.code == Instruction::Code::increment) step = {.value = 0};
    }
  };
  if (kind.starts_with("factored")) {
    std::ranges::for_each(recipe.factored.shared, spoil);
  } else if (kind == "several points") {
    recipe.swept_constants.clear();
  } else if (kind == "cut paths") {
    std::erase_if(recipe.step.stores,
                  [&](const Routine::Store& one) { return one.target == recipe.roles.strain; });
  } else if (kind == "Levy areas") {
    for (Instruction& step : recipe.step.program.code) {
      if (step.code == Instruction::Code::area) step = {.value = 0.01};
    }
  } else {
    spoil(recipe.step);
    recipe.factored = {};
  }
}

TEST_P(CrossChecks, AFaultInEachKindOfKernelIsCaught) {
  const Backend backend = open_exactly(GetParam(), 1);
  for (const KernelKind& kind : kernel_kinds()) {
    if (!kind.backend.empty() && kind.backend != GetParam()) continue;
    const Trial trial(Study::parse(kind.study), kind.use);
    BrokenDevice broken(*backend.devices[0], [&](Recipe& recipe) { plant_a_fault(kind.name, recipe); });
    const Agreement verdict = Comparison(trial, *reference_devices(1)[0], no_pulse).judge(broken);
    EXPECT_FALSE(verdict.statistics.is_acceptable()) << kind.name;
  }
}

}  // namespace brink::test
