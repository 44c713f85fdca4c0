#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/statistics/statistics.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/quadrature.hpp"

namespace brink::test {
namespace {

Result swept_on_cpu(const std::string& study, const std::vector<std::string>& settings, int threads = 0) {
  return sweep(Study::parse(study, settings), {.backend = "cpu", .threads = threads});
}

const std::string noisy_logistic =
    R"({"equations": ["dx = x*(1 - x)*dt + s*x*dB"], "parameters": {"s": 0.5}, "initial": {"x": 1}})";

}  // namespace

struct ExactColumn {
  std::string name;
  std::string study;
  std::string column;
  double accuracy;
  double truth;

  friend std::ostream& operator<<(std::ostream& out, const ExactColumn& c) { return out << c.name; }
};

class AccurateColumns : public ::testing::TestWithParam<ExactColumn> {};
INSTANTIATE_TEST_SUITE_P(
    Of, AccurateColumns,
    ::testing::Values(
        ExactColumn{
            "StationaryMean",
            R"({"model": {"equations": ["dx = x*(1 - x)*dt + 0.7*x*dB", "v = x^2"], "observe": ["v"], "initial": {"x": 1}},
                       "time": {"end": 50, "burn_in": 20}})",
            "v_mean", 0.003, 1 - 0.245},
        ExactColumn{
            "UnderMilstein",
            R"({"model": {"equations": ["dx = x*(1 - x)*dt + 0.7*x*dB", "v = x^2"], "observe": ["v"], "initial": {"x": 1}},
                       "time": {"end": 50, "burn_in": 20}, "scheme": "log-milstein"})",
            "v_mean", 0.01, 1 - 0.245},
        ExactColumn{
            "TransientWithInflow",
            R"({"model": {"equations": ["dx = (3 - 2*x)*dt + 0.8*x*dB"], "initial": {"x": 0}}, "time": {"end": 2.3}})",
            "x_mean", 0.001, 1.5 * (1 + std::expm1(-4.6) / 4.6)},
        ExactColumn{"FinalOfHardNoise",
                    R"({"model": {"equations": ["dx = x^2*dB"], "initial": {"x": 1}}, "time": {"end": 1}})",
                    "x_final", 0.01, std::erf(1 / std::numbers::sqrt2)},
        ExactColumn{
            "Risk",
            R"({"model": {"equations": ["dx = 0.5*x*dt + x*dB"], "initial": {"x": 1}}, "time": {"end": 4}, "extinction_threshold": 0.1})",
            "x_extinct", 0.01, std::erfc(std::log(10) / 2 / std::numbers::sqrt2)},
        ExactColumn{
            "Switching",
            R"({"model": {"equations": ["dx = x*(a - x)*dt", "v = x^2"], "observe": ["v"], "initial": {"x": 1},
                       "parameters": {"a": {"by_regime": [2, 0.5]}}, "switching": {"generator": [[-4, 4], [4, -4]]}}, "time": {"end": 40, "burn_in": 15}})",
            "v_mean", 0.002, switched_mean_square(4)},
        ExactColumn{
            "InvasionRate",
            R"({"model": "holling2", "invaders": ["y"], "parameters": {"sigma1": 0.9}, "time": {"end": 20}})",
            "invasion_rate", 0.0005, holling2_gain(0.9) - 0.045}),
    [](const auto& named) { return named.param.name; });

// tools/coverage runs these with 200 seeds. Were 96% covered, 6 misses in 50 would come once in seventy times.
TEST_P(AccurateColumns, LieWithinTheirStatedErrors) {
  const ExactColumn& known = GetParam();
  const std::string asked = environment("BRINK_COVERAGE_SEEDS");
  const int seeds = asked.empty() ? 50 : std::stoi(asked);
  int covered = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    const Table table = swept_on_cpu(known.study, {fmt::format("accuracy.{}={}", known.column, known.accuracy),
                                                   fmt::format("seed={}", seed)})
                            .table("sweep");
    const double error = table.number(known.column + "_error");
    EXPECT_LE(error, known.accuracy) << "seed " << seed;
    EXPECT_NEAR(table.number(known.column), known.truth, sigmas / z95 * error) << "seed " << seed;
    covered += std::abs(table.number(known.column) - known.truth) <= error ? 1 : 0;
  }
  fmt::print("accuracy: {}: {} of {} lie within their errors\n", known.name, covered, seeds);
  EXPECT_GE(covered, 0.9 * seeds);
}

TEST(Accuracy, AppendsItsColumnsAndSpendsWhereItIsNeeded) {
  const std::vector<std::string> settings = {"sweep.s=[0.05, 0.8]", "time.end=20"};
  const Table plain = swept_on_cpu(noisy_logistic, settings).table("sweep");
  const Result result =
      swept_on_cpu(noisy_logistic, {settings[0], settings[1], "accuracy=0.002", "accuracy.x_final=0.02"});
  const Table& table = result.table("sweep");
  std::vector<std::string> names = names_of(plain.columns);
  names.insert(std::ranges::find(names, "x_extinct_median"), {"x_mean_error", "x_final_error", "time.step"});
  EXPECT_EQ(names_of(table.columns), names);
  EXPECT_LT(8 * table.number("paths", 0), table.number("paths", 1));
  EXPECT_THAT(result.summary, HasSubstr("accuracy reached at 2 of 2 points, by second-order"));
}

TEST(Accuracy, HasTheSameBitsAtAnyThreadCountAndFromItsRecord) {
  const std::vector<std::string> settings = {"sweep.s=[0.2, 0.5, 0.8]", "time.end=20", "accuracy=0.002"};
  const Result one = swept_on_cpu(noisy_logistic, settings, 1);
  for (const Result& other : {swept_on_cpu(noisy_logistic, settings, 5), swept_on_cpu(one.record, {})}) {
    for (const char* column : {"paths", "x_mean", "x_mean_error", "time.step"})
      EXPECT_EQ(other.table("sweep").column(column).numbers, one.table("sweep").column(column).numbers)
          << column;
  }
}

TEST(Accuracy, KeepsToItsBudgetAndSaysWhatItReached) {
  const Result result = swept_on_cpu(noisy_logistic, {"time.end=20", "accuracy=1e-5", "accuracy.budget=3e6"});
  EXPECT_THAT(result.table("sweep").number("x_mean_error"), AllOf(::testing::Gt(1e-5), ::testing::Lt(0.01)));
  EXPECT_THAT(result.warnings, ::testing::ElementsAre(
                                   AllOf(HasSubstr("1 of 1 point fell short"), HasSubstr("accuracy.budget"))));
  EXPECT_LE(std::stod(result.record.substr(result.record.find(R"("path_steps":)") + 13)), 3e6);
}

TEST(Accuracy, OfPathsThatBlowUpIsNotStated) {
  const Result result = swept_on_cpu(R"({"equations": ["dx = x^2*dt + x*dB"], "initial": {"x": 1}})",
                                     {"time.end=1", "accuracy=0.01", "accuracy.budget=1e6"});
  EXPECT_TRUE(std::isnan(result.table("sweep").number("x_mean_error")));
  EXPECT_THAT(result.warnings, ::testing::Contains(HasSubstr("fell short")));
}

TEST(Accuracy, RefusesWhatItCannotMean) {
  for (const auto& [setting, words] : std::vector<std::pair<std::string, std::string>>{
           {"accuracy.x_maen=0.1", "did you mean 'x_mean'"},
           {"accuracy.invasion_rate=0.1", "invaders"},
           {"accuracy=0", "accuracy"},
           {"accuracy.budget=1e9", "what is to be how accurate"},
           {R"(accuracy={"x_mean": 0.1, "budget": 10})", "set accuracy.budget to"}}) {
    EXPECT_THAT(refusal_of([&, &one = setting] { swept_on_cpu(noisy_logistic, {one}); }), HasSubstr(words))
        << setting;
  }
}

TEST(Accuracy, TakesNoNameFromAModel) {
  for (const std::string declared : {"", R"("parameters": {"accuracy": 1}, )"}) {
    const std::string model = "{" + declared + R"("equations": ["dx = accuracy*dt"], "initial": {"x": 1}})";
    const Table plain = swept_on_cpu(model, {"accuracy=3", "time.end=1"}).table("sweep");
    EXPECT_NEAR(plain.number("x_final"), 4, 1e-5);
    EXPECT_FALSE(plain.has("x_mean_error"));
    EXPECT_TRUE(swept_on_cpu(model, {"accuracy=3", "accuracy.averages=0.1", "time.end=1"})
                    .table("sweep")
                    .has("x_mean_error"));
  }
}

// In logarithms, the scheme's own long-run mean is exactly 1 - s^2/2.
TEST(Controls, CutTheVarianceOfAMeanWithoutBiasOrFalseErrors) {
  constexpr int seeds = 300;
  const std::vector<std::string> settings = {"time.end=120", "time.burn_in=20", "time.step=0.1"};
  std::vector<double> scores;
  double error = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    const Table table = swept_on_cpu(noisy_logistic, {settings[0], settings[1], settings[2], "paths=128",
                                                      fmt::format("seed={}", seed)})
                            .table("sweep");
    error = table.number("x_mean_se");
    scores.push_back((table.number("x_mean") - 0.875) / error);
  }
  const Estimate score = mean_of(scores);
  EXPECT_NEAR(score.value, 0, sigmas * score.error);
  EXPECT_NEAR(score.error * std::sqrt(seeds), 1, sigmas / std::sqrt(2 * seeds));
  // Without controls, the mean has the variance s^2 / window on each path.
  EXPECT_LT(error * error * 128, 0.25 / 100 / 10);
}

}  // namespace brink::test
