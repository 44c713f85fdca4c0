#include <fmt/core.h>
#include <cmath>

#include "host/statistics/statistics.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

struct OrderCase {
  std::string name;
  std::string model;
  int paths;
  int steps = 16;  // in the finest run

  friend std::ostream& operator<<(std::ostream& out, const OrderCase& c) { return out << c.name; }
};

namespace {

const OrderCase diagonal = {
    "diagonal", R"({"equations": ["dx = x*(1 - x - y)*dt + 0.4*x*dB1", "dy = y*(x - 0.2)*dt + 0.3*y*dB2"],
  "initial": {"x": 3, "y": 1}})",
    1 << 18, 64};
const OrderCase shared = {
    "shared", R"j({"equations": ["dx = x*(1 - x - y)*dt + 0.8*x*y/(1 + y)*dB", "dy = -y*dt + 0.3*y*dB"],
  "initial": {"x": 0.2, "y": 2}})j",
    1 << 18};
const OrderCase non_commuting = {
    "non_commuting", R"j({"equations": ["dx = -0.3*x*dt + sin(y)*dB1", "dy = 1.5*dB2"], "signed": ["x", "y"],
  "initial": {"x": 0, "y": 0}})j",
    1 << 19};

// The order that the bias of E[x^2] at the end shows over runs at h, 2h and 4h, where x is
// the first species in its own coordinate.
Estimate measured_order(const OrderCase& one, const std::string& scheme,
                        const std::function<void(Recipe&)>& tamper = {}) {
  const Rig rig(
      "cpu", one.model,
      {"time.end=1", "time.step=1/" + std::to_string(one.steps), "precision=double", "scheme=" + scheme},
      tamper);
  const auto squares = [&](int coarsening) {
    std::vector<double> values = rig.finals(rig.task(one.paths, coarsening));
    for (double& value : values) value *= value;
    return values;
  };
  const auto difference = [](std::vector<double> a, const std::vector<double>& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] -= b[i];
    return mean_of(a);
  };
  const std::vector<double> middle = squares(2);
  const Estimate coarse = difference(squares(4), middle);
  const Estimate fine = difference(middle, squares(1));
  return {std::log2(coarse.value / fine.value),
          std::hypot(coarse.error / coarse.value, fine.error / fine.value) / std::log(2)};
}

}  // namespace

class WeakOrder : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Of, WeakOrder, ::testing::ValuesIn(scheme_names));

// At these steps the next order adds up to a tenth.
TEST_P(WeakOrder, IsWhatTheSchemeStates) {
  const Estimate order = measured_order(diagonal, GetParam());
  ASSERT_LT(sigmas * order.error, 0.4) << "too noisy to tell one order from the next";
  EXPECT_NEAR(order.value, scheme_named(GetParam()).weak_order, sigmas * order.error + 0.1);
}

class SecondOrder : public ::testing::TestWithParam<OrderCase> {};
INSTANTIATE_TEST_SUITE_P(
    Of, SecondOrder,
    ::testing::Values(
        diagonal, shared, non_commuting,
        OrderCase{
            "seasonal",
            R"j({"equations": ["dx = x*(1 + 2*sin(3*t) - x)*dt + (0.3 + 0.2*cos(2*t))*x*dB"], "initial": {"x": 0.2}})j",
            1 << 18, 128},
        OrderCase{"switching", R"({"equations": ["dx = x*(r - x)*dt + s*x*dB"], "initial": {"x": 4},
                        "parameters": {"r": {"by_regime": [2, -1]}, "s": {"by_regime": [0.1, 0.4]}},
                        "switching": {"generator": [[-0.7, 0.7], [0.5, -0.5]], "start": 1}})",
                  1 << 18},
        OrderCase{"inflow",
                  R"({"equations": ["dx = (2*y - x - x*y)*dt + 0.4*x*dB1", "dy = (x - 2*y)*dt + 0.3*y*dB2"],
                        "initial": {"x": 0.2, "y": 1}})",
                  1 << 18, 32},
        OrderCase{"jumps", R"({"equations": ["dx = x*(1 - x)*dt + 0.3*x*dB + u*x*dN"], "initial": {"x": 5},
  "jumps": {"dN": {"rate": 1, "compensated": true, "marks": {"u": {"uniform": [-0.5, 0.5]}}}}})",
                  1 << 18, 64},
        // A third cuts each of the three grids in the same proportion.
        OrderCase{"impulses", R"({"equations": ["dx = x*(1 - x)*dt + 0.3*x*dB"], "initial": {"x": 5},
  "impulses": [{"every": "1/3", "set": {"x": "x + 1"}}]})",
                  1 << 20, 64}),
    [](const auto& named) { return named.param.name; });

TEST_P(SecondOrder, HasWeakOrderTwo) {
  const Estimate order = measured_order(GetParam(), "second-order");
  fmt::print("weak order: {} {:.2f} (se {:.2f})\n", GetParam().name, order.value, order.error);
  ASSERT_LT(sigmas * order.error, 0.6) << "too noisy to tell one order from the next";
  EXPECT_GE(order.value, 1.8);
}

class FirstOrder : public ::testing::TestWithParam<OrderCase> {};
INSTANTIATE_TEST_SUITE_P(
    Of, FirstOrder,
    ::testing::Values(
        OrderCase{"delay",
                  R"j({"equations": ["dx = x*(1 - x(t - 0.25))*dt + 0.3*x*dB"], "initial": {"x": 8}})j",
                  1 << 15, 1024},
        OrderCase{"rate_of_the_state",
                  R"j({"equations": ["dx = 3*dt + 0.3*dB + dN"], "initial": {"x": 1}, "signed": ["x"],
  "jumps": {"dN": {"rate": "0.3*abs(x)", "compensated": false}}})j",
                  1 << 18, 64}),
    [](const auto& named) { return named.param.name; });

TEST_P(FirstOrder, IsWhatExplainStatesUnderEitherScheme) {
  for (const std::string scheme : {"log-milstein", "second-order"}) {
    EXPECT_THAT(explain(Study::parse(GetParam().model, {"scheme=" + scheme})).summary,
                HasSubstr("Weak order 1"));
    const Estimate order = measured_order(GetParam(), scheme);
    fmt::print("weak order: {} {:.2f} (se {:.2f})\n", GetParam().name, order.value, order.error);
    ASSERT_LT(sigmas * order.error, 0.4) << "too noisy to tell one order from the next";
    EXPECT_NEAR(order.value, 1, sigmas * order.error + 0.1) << scheme;
  }
}

TEST(SecondOrderVariant, WithoutItsAreasFailsThatTest) {
  const Estimate order = measured_order(non_commuting, "second-order", [](Recipe& recipe) {
    for (Instruction& step : recipe.step.program.code)
      step = step.code == Instruction::Code::area ? Instruction{} : step;
  });
  EXPECT_LT(order.value + sigmas * order.error, 1.8) << order.value;
}

}  // namespace brink::test
