#include <algorithm>
#include <cmath>

#include "kernels/chain.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class Regimes : public OnBackend {
 protected:
  static std::string chain(const std::string& switching) {
    return R"({"equations": ["dx = 0*dt"], "initial": {"x": 1}, "switching": )" + switching + "}";
  }

  static void expect_share(const Rig& rig, int regime, double chance) {
    const int count = 20000;
    const std::vector<double> regimes = rig.finals(rig.task(count), 1);
    EXPECT_NEAR(static_cast<double>(std::count(regimes.begin(), regimes.end(), regime - 1)) / count, chance,
                sigmas * std::sqrt(chance * (1 - chance) / count));
  }
};
BRINK_ON_EVERY_BACKEND(Regimes);

TEST_P(Regimes, TheChainHasItsLawWhateverTheStep) {
  for (const auto& [end, step] : {std::pair{0.3, 0.01}, {0.3, 0.07}, {0.3, 5.0}, {4.0, 4.0}}) {
    SCOPED_TRACE(step);
    const Rig rig(GetParam(), chain(R"({"generator": [[-1, 1], [2, -2]], "start": 1})"),
                  {"time.end=" + std::to_string(end), "time.step=" + std::to_string(step)});
    expect_share(rig, 1, 2.0 / 3 + std::exp(-3 * end) / 3);
  }
}

// Around a cycle, the time in each regime is in proportion to its mean holding time.
TEST_P(Regimes, WithoutAStartTheLawIsStationary) {
  const Rig rig(GetParam(), chain(R"({"generator": [[-1, 1, 0], [0, -2, 2], [4, 0, -4]]})"), {"time.end=0.4"});
  expect_share(rig, 1, 4.0 / 7);
  expect_share(rig, 3, 1.0 / 7);
}

TEST_P(Regimes, AnAbsorbingRegimeIsNeverLeft) {
  const Rig rig(GetParam(), chain(R"({"generator": [[-3, 1, 2], [0, 0, 0], [0, 0, 0]], "start": 1})"),
                {"time.end=1"});
  expect_share(rig, 3, 2.0 / 3 * (1 - std::exp(-3)));
}

TEST_P(Regimes, EachPointHasItsOwnSwitchingRate) {
  const Table table =
      swept(R"({"model": {"equations": ["dx = 0*dt", "first = one"], "initial": {"x": 1}, "observe": ["first"],
      "parameters": {"one": {"by_regime": [1, 0]}, "q": 1}, "switching": {"generator": [["-q", "q"], [2, -2]]}},
      "time": {"end": 10}, "paths": 300, "sweep": {"q": [0.5, 2, 8]}})");
  for (const int row : {0, 1, 2})
    expect_estimate(table, "first_mean", 2 / (2 + table.number("q", row)), 0, row);
}

TEST(HoldingTime, IsMinusTheLogarithmForEveryWord) {
  double worst = 0;
  for (std::uint32_t top = 0; top < 1U << 23U; top += 7) {
    worst =
        std::max(worst, std::abs(kernel::unit_exponential(top << 9U) / -std::log((top + 0.5) * 0x1p-23) - 1));
  }
  EXPECT_LT(worst, 4e-7);
  EXPECT_GT(kernel::unit_exponential(0xFFFFFFFFU), 0);
}

}  // namespace brink::test
