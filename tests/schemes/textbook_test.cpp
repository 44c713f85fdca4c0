#include <cmath>

#include "host/backend/reference_noise.hpp"
#include "tests/support/fixtures.hpp"

// Every back end runs the same programs, so their agreement says nothing of how a scheme was lowered. These
// steps are written by hand from Kloeden and Platen (1992), and share only the Brownian increments with brink.

namespace brink::test {
namespace {

using Pair = std::array<double, 2>;
using TextbookStep = std::function<Pair(Pair state, const ReferenceIncrements& noise, double h)>;

// I_12, the integral of W_1 against dW_2, less its area if none was drawn.
double iterated_12(const ReferenceIncrements& noise) {
  return noise.dw[0] * noise.dw[1] / 2 + (noise.area.empty() ? 0 : noise.area[0]);
}

}  // namespace

class Textbook : public OnBackend {
 protected:
  // The last of its 101 steps is a short one.
  static void expect_paths(const std::string& model, const std::vector<std::string>& more, Pair start,
                           const TextbookStep& step) {
    constexpr int count = 5;
    std::vector<std::string> settings = {"time.end=2.01", "time.step=0.02", "precision=double"};
    settings.insert(settings.end(), more.begin(), more.end());
    const Rig rig(GetParam(), model, settings);
    const Task task = rig.task(count);
    const std::array found = {rig.finals(task, 0), rig.finals(task, 1)};
    for (int path = 0; path < count; ++path) {
      Pair state = start;
      ReferenceIncrements noise;
      for (int n = 0; n <= 100; ++n) {
        const double h = n < 100 ? 0.02 : 0.01;
        draw_reference_increments(rig.recipe(), task.plan, path, n, h, noise);
        state = step(state, noise, h);
      }
      for (int i = 0; i < 2; ++i) {
        const double value =
            rig.recipe().output_is_logarithm[i] != 0 ? std::exp(found[i][path]) : found[i][path];
        EXPECT_NEAR(value, state[i], 1e-11) << more[0] << ", path " << path << ", species " << i;
      }
    }
  }
};
BRINK_ON_EVERY_BACKEND(Textbook);

TEST_P(Textbook, PredatorAndPreyWithNoiseThatDoesNotCommute) {
  const std::string model = R"({"initial": {"x": 0.8, "y": 0.3},
      "equations": ["dx = x*(1 - x - y)*dt + 0.3*x*dB1", "dy = y*(x - 0.4)*dt + 0.5*x*y*dB2"]})";
  const TextbookStep euler = [](Pair u, const ReferenceIncrements& w, double h) {
    const auto [x, y] = u;
    return Pair{x + x * (1 - x - y) * h + 0.3 * x * w.dw[0], y + y * (x - 0.4) * h + 0.5 * x * y * w.dw[1]};
  };
  const TextbookStep milstein = [&](Pair u, const ReferenceIncrements& w, double h) {
    const auto [x, y] = u;
    const Pair first = euler(u, w, h);
    return Pair{first[0] + 0.045 * x * (w.dw[0] * w.dw[0] - h),
                first[1] + 0.125 * x * x * y * (w.dw[1] * w.dw[1] - h) + 0.15 * x * y * iterated_12(w)};
  };
  const TextbookStep in_logarithms = [](Pair u, const ReferenceIncrements& w, double h) {
    const auto [x, y] = u;
    return Pair{x * std::exp((1 - x - y - 0.045) * h + 0.3 * w.dw[0]),
                y * std::exp((x - 0.4 - 0.125 * x * x) * h + 0.5 * x * w.dw[1] + 0.15 * x * iterated_12(w))};
  };
  expect_paths(model, {"scheme=euler"}, {0.8, 0.3}, euler);
  expect_paths(model, {"scheme=milstein"}, {0.8, 0.3}, milstein);
  expect_paths(model, {"scheme=log-milstein", "levy_areas=true"}, {0.8, 0.3}, in_logarithms);
}

// Heun's step in logarithms, with the terms of the weak Taylor scheme for y's noise, b = x/2.
TEST_P(Textbook, SecondOrderWithNoiseThatDoesNotCommute) {
  const std::string model = R"({"initial": {"x": 0.8, "y": 0.3},
    "equations": ["dx = x*(1 - x - y)*dt + 0.3*x*dB1", "dy = y*(x - 0.4)*dt + 0.5*x*y*dB2"]})";
  expect_paths(model, {"scheme=second-order"}, {0.8, 0.3}, [](Pair u, const ReferenceIncrements& w, double h) {
    const auto drift = [](double x, double y) { return Pair{1 - x - y - 0.045, x - 0.4 - 0.125 * x * x}; };
    const auto [x, y] = u;
    const Pair noise = {0.3 * w.dw[0],
                        (0.5 * x + 0.25 * h * x * (1 - x - y)) * w.dw[1] + 0.15 * x * iterated_12(w)};
    const Pair first = drift(x, y);
    const Pair second = drift(x * std::exp(first[0] * h + noise[0]), y * std::exp(first[1] * h + noise[1]));
    return Pair{x * std::exp((first[0] + second[0]) * h / 2 + noise[0]),
                y * std::exp((first[1] + second[1]) * h / 2 + noise[1])};
  });
}

// S starts so low that its first steps multiply it many times over.
TEST_P(Textbook, ASupplyAndASquareRoot) {
  const std::string model = R"j({"initial": {"S": 1e-30, "z": 1},
      "equations": ["dS = (2 - S*z)*dt + 0.2*S*dB1", "dz = (1 - z)*dt + 0.3*sqrt(z)*dB2"]})j";
  for (const std::string scheme : {"euler", "milstein", "log-milstein"}) {
    expect_paths(model, {"scheme=" + scheme}, {1e-30, 1}, [&](Pair u, const ReferenceIncrements& w, double h) {
      const auto [s, z] = u;
      const double order = scheme == "euler" ? 0 : 1;
      const double plain = s + (2 - s * z) * h + 0.2 * s * w.dw[0] + order * 0.02 * s * (w.dw[0] * w.dw[0] - h);
      const double exponential = (2 / z + (s - 2 / z) * std::exp(-z * h)) * std::exp(0.2 * w.dw[0] - 0.02 * h);
      const double root_drift = scheme == "log-milstein" ? 0.15 * (1 - z - 0.0225) / std::sqrt(z) : 0;
      return Pair{scheme == "log-milstein" ? exponential : plain,
                  z + (1 - z) * h + (0.3 * std::sqrt(z) + root_drift * h / 2) * w.dw[1] +
                      order * 0.0225 * (w.dw[1] * w.dw[1] - h)};
    });
  }
}

}  // namespace brink::test
