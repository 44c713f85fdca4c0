#include <fmt/core.h>

#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

// Each species has the growth 1 - i/20, limits itself by 1 and each other by 0.1.
std::string competitors(int count) {
  std::string text;
  for (int i = 1; i <= count; ++i) {
    text += fmt::format("dx{0} = x{0} (1 - {0}/20 - x{0}", i);
    for (int j = 1; j <= count; ++j) text += j == i ? "" : fmt::format(" - 0.1 x{}", j);
    text += fmt::format(") dt + 0.2 x{0} dB{0}\nx{0}(0) = 0.5\n", i);
  }
  return text;
}

double growth_alone(char digit) { return 1 - (digit - '0') / 20.0 - 0.02; }

std::ptrdiff_t files_in(const std::filesystem::path& folder) {
  return std::distance(std::filesystem::directory_iterator(folder), std::filesystem::directory_iterator());
}

}  // namespace

class SharedKernel : public OnBackend {};
BRINK_ON_EVERY_BACKEND(SharedKernel);

// Among n residents the means add up to the sum of their growths over 0.9 + 0.1 n.
TEST_P(SharedKernel, GivesEveryRateOfThreeCompetitors) {
  const Result result = outcomes(Study::parse(competitors(3)), options());
  EXPECT_EQ(result.tables[0].text("outcome"), "x1+x2+x3");
  const Table& rates = result.table("invasions");
  ASSERT_EQ(rates.rows(), 12);
  for (std::size_t row = 0; row < rates.rows(); ++row) {
    double growths = 0;
    int residents = 0;
    for (const char letter : rates.text("community", row)) {
      if (std::isdigit(letter) != 0) growths += growth_alone(letter), ++residents;
    }
    const double exact = growth_alone(rates.text("invaders", row)[1]) - 0.1 * growths / (0.9 + 0.1 * residents);
    const double half_width =
        (rates.number("invasion_rate_hi", row) - rates.number("invasion_rate_lo", row)) / 2;
    EXPECT_NEAR(rates.number("invasion_rate", row), exact, half_width * sigmas / 1.96 + 1e-12) << row;
  }
}

TEST(SharedKernels, AreAtMostThreeForSixSpecies) {
  const Workspace here;
  here.write("six.brink", competitors(6));
  const ProcessResult result = here.brink({"outcomes", "six.brink", "--backend", "cpu", "--out", "out"},
                                          {"BRINK_CACHE_DIR=" + (here / "cache").string()});
  EXPECT_THAT(result.output, HasSubstr("outcome: x1+x2+x3+x4+x5+x6"));
  EXPECT_LE(files_in(here / "cache/kernels"), 3);
}

// The predator's noise only lowers its own rate, by half its square.
TEST(PointsWithTheSamePaths, RunOnce) {
  const auto path_steps_for = [](const std::string& noises) {
    const Result result =
        outcomes(Study::load("holling2", {"sigma1=0.3", "sweep.sigma2=" + noises}), {.backend = "cpu"});
    const std::string key = "\"path_steps\":";
    return std::stod(result.record.substr(result.record.find(key) + key.size()));
  };
  const double few = path_steps_for(R"({"from": 0.1, "to": 0.2, "count": 40})");
  EXPECT_LT(path_steps_for(R"({"from": 0.1, "to": 0.2, "count": 400})"), 2 * few);
}

}  // namespace brink::test
