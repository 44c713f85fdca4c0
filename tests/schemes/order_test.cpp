#include <cmath>

#include "host/statistics/statistics.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class StrongOrder : public OnBackend {
 protected:
  static constexpr int count = 1000;

  // The slope of the mean error between steps 1/16 and 1/128, against `truth` run on the same Brownian paths at
  // step 1/2048. Its error follows from the two means'.
  static Estimate order_of(const Rig& rig, const Rig& truth) {
    const auto values = [](const Rig& source, int coarsening) {
      std::vector<double> x = source.finals(source.task(count, coarsening));
      for (double& value : x) value = source.recipe().output_is_logarithm[0] != 0 ? std::exp(value) : value;
      return x;
    };
    const std::vector<double> exact = values(truth, 1);
    const auto error_at = [&](int coarsening) {
      std::vector<double> errors = values(rig, coarsening);
      for (int i = 0; i < count; ++i) errors[i] = std::abs(errors[i] - exact[i]);
      return mean_of(errors);
    };
    const Estimate coarse = error_at(128);
    const Estimate fine = error_at(16);
    return {std::log(coarse.value / fine.value) / std::log(8),
            std::hypot(coarse.error / coarse.value, fine.error / fine.value) / std::log(8)};
  }

  static Rig rig_for(const std::string& model, const std::string& setting,
                     const std::function<void(Recipe&)>& tamper = {}) {
    return {GetParam(), model, {"time.end=1", "time.step=1/2048", setting}, tamper};
  }

  static bool has_order(const Estimate& found, double order) {
    return std::abs(found.value - order) <= sigmas * found.error;
  }

  // Puts each product of two increments at its mean, which takes out that part of Milstein's terms.
  static void drop_products(Recipe& recipe, bool of_one_noise) {
    std::vector<Instruction>& code = recipe.step.program.code;
    const auto is_increment = [&](int i) { return code[i].code == Instruction::Code::increment; };
    for (Instruction& step : code) {
      const auto [a, b, c, d] = step.operands;
      if (step.code == Instruction::Code::multiply && is_increment(a) && is_increment(b) &&
          (a == b) == of_one_noise)
        step = {of_one_noise ? Instruction::Code::step : Instruction::Code::number};
    }
  }
};
BRINK_ON_EVERY_BACKEND(StrongOrder);

// In logarithms, geometric Brownian motion is exact at any step.
TEST_P(StrongOrder, IsOneForMilsteinAndAHalfForEuler) {
  const std::string model = R"({"equations": ["dx = 0.1*x*dt + 0.5*x*dB"], "initial": {"x": 1}})";
  const Rig exact = rig_for(model, "scheme=log-milstein");
  EXPECT_TRUE(has_order(order_of(rig_for(model, "scheme=milstein"), exact), 1));
  EXPECT_TRUE(has_order(order_of(rig_for(model, "scheme=euler"), exact), 0.5));
  const Rig uncorrected =
      rig_for(model, "scheme=milstein", [](Recipe& recipe) { drop_products(recipe, true); });
  EXPECT_FALSE(has_order(order_of(uncorrected, exact), 1));
}

// The two noises have the same direction, so they commute, and order 1 needs only the cross term.
TEST_P(StrongOrder, IsOneInLogarithmsWithTheCrossTermsOfSharedNoise) {
  const std::string model = R"j({"equations": ["dx = x/(1 + y)*(0.1*dt + 0.7*dB1 + 0.7*dB2)",
                                              "dy = y*(0.6*dB1 + 0.6*dB2)"], "initial": {"x": 1, "y": 1}})j";
  const Rig rig = rig_for(model, "scheme=log-milstein");
  const Rig plain = rig_for(model, "scheme=milstein");
  EXPECT_TRUE(has_order(order_of(rig, plain), 1));
  const Rig uncrossed =
      rig_for(model, "scheme=log-milstein", [](Recipe& recipe) { drop_products(recipe, false); });
  EXPECT_FALSE(has_order(order_of(uncrossed, plain), 1));
}

TEST_P(StrongOrder, IsOneWithJumpsImpulsesAndADelayedDriftAndAHalfWithDelayedNoise) {
  const auto expect_order = [](const std::string& model, double order, const std::string& stated) {
    const Rig rig = rig_for(model, "scheme=log-milstein");
    const Estimate found = order_of(rig, rig);
    EXPECT_TRUE(has_order(found, order)) << found.value << " (se " << found.error << ") " << model;
    EXPECT_THAT(explain(Study::parse(model)).summary, HasSubstr(stated));
  };
  expect_order(R"j({"equations": ["dx = x*(1 - x(t - 0.25))*dt + 0.5*x*dB - 0.3*x*dN"], "initial": {"x": 0.3},
    "jumps": {"dN": {"rate": 1, "compensated": true}}, "impulses": [{"every": 0.5, "set": {"x": "1.2*x"}}]})j",
               1, "Strong order 1:");
  expect_order(R"j({"equations": ["dx = x(t - 0.25)*dB"], "initial": {"x": 1}, "signed": ["x"]})j", 0.5,
               "Strong order 1/2:");
}

// The area is the whole difference: I_12 has variance h^2/2, of which dW1 dW2 / 2 explains half.
TEST_P(StrongOrder, OneStepHasTheVarianceOfTheIteratedIntegralWithAreas) {
  const std::string model =
      R"({"equations": ["dX = dW1", "dY = X*dW2"], "initial": {"X": 0, "Y": 0}, "signed": ["X", "Y"]})";
  for (const auto& [areas, variance, kurtosis] : {std::tuple{"true", 0.5, 7.0}, {"false", 0.25, 9.0}}) {
    const Table table =
        swept(model, {"time.end=1", "time.step=1", "paths=50000", std::string("levy_areas=") + areas});
    EXPECT_NEAR(std::pow(table.number("Y_final_se"), 2) * 50000, variance,
                sigmas * variance * std::sqrt((kurtosis - 1) / 50000));
  }
}

// Coarse areas come from the fine increments by Chen's relation, so a wrong sign cannot agree with itself.
TEST_P(StrongOrder, IsOneWithAreasAndAHalfWithoutWhenNoiseDoesNotCommute) {
  const std::string model = R"j({"equations": ["dx = sin(y)*dW1 + 0.5*cos(x)*dW2", "dy = (1 + 0.5*sin(x))*dW2"],
                                "initial": {"x": 0, "y": 0}, "signed": ["x", "y"]})j";
  const Rig with_areas = rig_for(model, "levy_areas=true");
  EXPECT_TRUE(has_order(order_of(with_areas, with_areas), 1));
  EXPECT_TRUE(has_order(order_of(rig_for(model, "levy_areas=false"), with_areas), 0.5));
  const Rig flipped = rig_for(model, "levy_areas=true",
                              [](Recipe& recipe) { std::swap(recipe.areas[0].a, recipe.areas[0].b); });
  EXPECT_FALSE(has_order(order_of(flipped, flipped), 1));
}

}  // namespace brink::test
