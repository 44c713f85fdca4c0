#include <fmt/core.h>

#include <cstdlib>
#include <set>

#include "host/web/weights.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/web/lotka_volterra.hpp"

namespace brink::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Sweeps the noises of the first and the last species. Returns the outcomes that it met.
std::set<std::string> expect_exact_map(LotkaVolterra web, double most_noise, const RunOptions& options,
                                       int count = 7) {
  const std::string last = fmt::format("s{}", web.s.size() - 1);
  const std::string axis = fmt::format(R"({{"from": 0.03, "to": {}, "count": {}}})", most_noise, count);
  const Result result =
      outcomes(Study::parse(web.model(), {"sweep.s0=" + axis, "sweep." + last + "=" + axis}), options);
  const auto exact = [&](double first_noise, double last_noise) {
    web.s[0] = first_noise;
    web.s[web.s.size() - 1] = last_noise;
    return web.outcome().value();
  };
  const Table& map = result.table("outcomes");
  for (std::size_t row = 0; row < map.rows(); ++row) {
    EXPECT_EQ(map.text("outcome", row), exact(map.number("s0", row), map.number(last, row))) << row;
    EXPECT_EQ(map.text("status", row), "found") << map.text("warning", row);
  }
  // The intervals are a little wider than they need be, since their parts are added in full.
  const Table& edges = result.table("edges");
  double missed = 0;
  for (std::size_t row = 0; row < edges.rows(); ++row) {
    EXPECT_EQ(edges.text("status", row), "found");
    const bool holds = edges.text("below", row) ==
                           exact(edges.number("s0_lo", row) - 1e-7, edges.number(last + "_lo", row) - 1e-7) &&
                       edges.text("above", row) ==
                           exact(edges.number("s0_hi", row) + 1e-7, edges.number(last + "_hi", row) + 1e-7);
    missed += holds ? 0 : 1;
  }
  const auto count_of_edges = static_cast<double>(edges.rows());
  EXPECT_GT(count_of_edges, 0);
  EXPECT_LE(missed, 0.05 * count_of_edges + sigmas * std::sqrt(0.05 * 0.95 * count_of_edges)) << to_csv(edges);
  return {map.column("outcome").texts.begin(), map.column("outcome").texts.end()};
}

LotkaVolterra competitors(double strength) {
  return {VectorXd{{1, 0.9}}, MatrixXd{{-1, -strength}, {-0.93 * strength, -1}}, VectorXd::Zero(2)};
}

LotkaVolterra food_chain(int length) {
  LotkaVolterra web{VectorXd::Constant(length, -0.05), -0.2 * MatrixXd::Identity(length, length),
                    VectorXd::Constant(length, 0.2)};
  web.r[0] = 1;
  web.a(0, 0) = -0.5;
  web.a.diagonal(1).setConstant(-1);
  web.a.diagonal(-1).setConstant(0.7);
  return web;
}

const std::string rock_paper_scissors = R"j({"equations": ["dx = x*(1 - x - al*y - be*z)*dt + s*x*dB1",
    "dy = y*(1 - be*x - y - al*z)*dt + s*y*dB2", "dz = z*(1 - al*x - be*y - z)*dt + s*z*dB3"],
    "parameters": {"al": 1.2, "be": 0.8, "s": 0.05}, "initial": {"x": 0.3, "y": 0.35, "z": 0.25}})j";

}  // namespace

class OutcomesOn : public OnBackend {};
BRINK_ON_EVERY_BACKEND(OutcomesOn);

TEST_P(OutcomesOn, APointHaveTheRatesOfLinearAlgebra) {
  const Result result = outcomes(Study::parse(competitors(0.5).model(), {"s0=0.2", "s1=0.1"}), options());
  EXPECT_EQ(result.tables[0].text("outcome"), "a+b");
  const Table& rates = result.table("invasions");
  const std::vector<double> exact = {0.98, 0.895, 0.895 - 0.465 * 0.98, 0.98 - 0.5 * 0.895};
  ASSERT_THAT(rates.column("community").texts, ::testing::ElementsAre("none", "none", "a", "b"));
  for (int row = 0; row < 4; ++row) {
    EXPECT_LE(rates.number("invasion_rate_lo", row), exact[row]);
    EXPECT_GE(rates.number("invasion_rate_hi", row), exact[row]);
  }
}

TEST(ExactOutcomes, OfTwoCompetitors) {
  EXPECT_THAT(expect_exact_map(competitors(0.6), 1.6, {.backend = "cpu"}),
              ::testing::ElementsAre("a", "a+b", "b", "none"));
  EXPECT_THAT(expect_exact_map(competitors(1.7), 1.6, {.backend = "cpu"}),
              ::testing::ElementsAre("a", "a or b", "b", "none"));
}

TEST(ExactOutcomes, OfFoodChains) {
  EXPECT_THAT(expect_exact_map(food_chain(3), 1.55, {.backend = "cpu"}, 5),
              ::testing::IsSupersetOf({"a+b", "a+b+c", "none"}));
  EXPECT_THAT(expect_exact_map(food_chain(4), 1.55, {.backend = "cpu"}, 5),
              ::testing::IsSupersetOf({"a+b+c", "a+b+c+d", "none"}));
}

TEST(ExactOutcomes, OfTwoPreyWithOnePredator) {
  const LotkaVolterra web{VectorXd{{1, 0.7, -0.15}},
                          MatrixXd{{-1, -0.6, -1.2}, {-0.9, -1, -0.3}, {0.8, 0.2, -0.1}},
                          VectorXd::Constant(3, 0.2)};
  EXPECT_THAT(expect_exact_map(web, 1.3, {.backend = "cpu"}, 5),
              ::testing::IsSupersetOf({"a", "a+b", "a+b+c", "b"}));
}

TEST(ExactOutcomes, OfCyclicCompetitors) {
  const Result result =
      outcomes(Study::parse(rock_paper_scissors, {"sweep.al=[0.9, 1.1, 1.35]"}), {.backend = "cpu"});
  EXPECT_THAT(result.tables[0].column("outcome").texts, ::testing::ElementsAre("x+y+z", "x+y+z", "cycle"));
  EXPECT_THAT(result.warnings, ::testing::IsEmpty());

  // Invading what remains of the residents is not enough, so naming an invader gives the same.
  for (const std::string invaders : {"invaders=null", "invaders=z"}) {
    const Table table =
        boundary(Study::parse(rock_paper_scissors,
                              {invaders, R"(boundary={"parameter": "al", "from": 1.05, "to": 1.4})"}),
                 {.backend = "cpu"})
            .tables[0];
    ASSERT_EQ(table.rows(), 1);
    EXPECT_EQ(table.text("status"), "found");
    EXPECT_EQ(table.text("persists"), "below");
    EXPECT_LE(table.number("al_lo"), 1.2);
    EXPECT_GE(table.number("al_hi"), 1.2);
  }
}

// tools/coverage runs 200.
// The predator's outbreaks push the prey so deep that its logarithm has no mean. Still, the prey averages
// (0.2 + s^2/2)/0.5, and the predator 1.98 less that.
TEST(ExactOutcomes, WhereAResidentIsPushedVeryDeep) {
  const Result result = outcomes(Study::parse(R"(dR = R(2 - R - N - 0.3P)dt + 0.2R dW1
      dN = N(0.5R - 0.2 - 0.6P)dt + s N dW2
      dP = P(0.15R + 0.3N - 0.35)dt + 0.2P dW3
      R(0) = 1, N(0) = 1, P(0) = 1, s = 1)"),
                                 {.backend = "cpu"});
  EXPECT_EQ(result.tables[0].text("outcome"), "R+N+P");
  EXPECT_EQ(result.tables[0].text("status"), "found");
  const Table& rates = result.table("invasions");
  const std::size_t row =
      std::ranges::find(rates.column("community").texts, "R+N") - rates.column("community").texts.begin();
  ASSERT_LT(row, rates.rows());
  constexpr double exact = 0.15 * 1.4 + 0.3 * 0.58 - 0.37;
  EXPECT_LT(rates.number("invasion_rate_lo", row), exact);
  EXPECT_GT(rates.number("invasion_rate_hi", row), exact);
}

// Aiello and Freedman's juveniles. Without noise the adults stand at exp(-0.2) - 0.2, so the predator's rate is
// 0.8 times that, less 0.2 + s^2/2.
TEST(ExactOutcomes, LeaveOutACountThatIsSigned) {
  const std::string model = R"(dJ = (A - 0.1J - exp(-0.2) A(t - 2))dt
      dA = (exp(-0.2) A(t - 2) - 0.2A - A^2 - A P)dt
      dP = P(0.8A - 0.2 - 0.1P)dt + s P dB
      J(0) = 1.8127, A(0) = 1, P(0) = 1
      sweep: s = 0.7, 0.85)";
  EXPECT_THAT(outcomes(Study::parse(model), {.backend = "cpu"}).tables[0].column("outcome").texts,
              ::testing::ElementsAre("J+A+P", "J+A"));
  const Result result = outcomes(Study::parse(model + "\nsigned: J"), {.backend = "cpu"});
  EXPECT_THAT(result.tables[0].column("outcome").texts, ::testing::ElementsAre("A+P", "A"));
  const double exact = std::sqrt(2 * (0.8 * (std::exp(-0.2) - 0.2) - 0.2));
  EXPECT_LT(result.table("edges").number("s_lo"), exact);
  EXPECT_GT(result.table("edges").number("s_hi"), exact);
}

TEST(ExactOutcomes, OfRandomWebs) {
  const char* wanted = std::getenv("BRINK_COVERAGE_WEBS");
  const int webs = wanted != nullptr ? std::stoi(wanted) : 8;
  std::mt19937_64 generator(16);  // NOLINT(cert-msc51-cpp): a fixed seed
  int resolved = 0;
  for (int k = 0; k < webs; ++k) {
    const LotkaVolterra web = LotkaVolterra::random(2 + k % 4, generator);
    const Table table = outcomes(Study::parse(web.model()), {.backend = "cpu"}).tables[0];
    resolved += table.text("status") == "found" ? 1 : 0;
    if (table.text("status") == "found") {
      EXPECT_EQ(table.text("outcome"), web.outcome()) << web.model();
    } else {
      fmt::print("web {}: {}\n", k, table.text("warning"));
    }
  }
  fmt::print("{} of {} random webs are resolved\n", resolved, webs);
  EXPECT_GE(resolved, 0.95 * webs);
}

// May and Leonard's cycle repels if what invades outweighs what declines.
TEST(Weights, ExistJustWhenTheGainOutweighsTheLoss) {
  const auto cycle = [](double loss) {
    return MatrixXd{{0, 0.2, -loss}, {-100 * loss, 0, 20}, {0.2, -loss, 0}};
  };
  EXPECT_TRUE(has_positive_mixture(cycle(0.1999)));
  EXPECT_FALSE(has_positive_mixture(cycle(0.2001)));
  EXPECT_TRUE(has_positive_mixture(-cycle(0.2001)));
  EXPECT_FALSE(has_positive_mixture(MatrixXd{{1, -1}, {0, 0}}));
}

}  // namespace brink::test
