#include <cmath>
#include <numbers>

#include "tests/support/reruns.hpp"

namespace brink::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;

Result outcomes_of(const std::string& json, const std::vector<std::string>& settings = {}) {
  return outcomes(Study::parse(json, settings), {.backend = "cpu"});
}

void expect_one_edge(const Result& result, const std::string& parameter, double exact) {
  const Table& edges = result.table("edges");
  EXPECT_THAT(result.tables[0].column("status").texts, Each("found")) << result.summary;
  ASSERT_EQ(edges.rows(), 1);
  EXPECT_EQ(edges.text("status"), "found");
  EXPECT_LE(edges.number(parameter + "_lo"), exact);
  EXPECT_GE(edges.number(parameter + "_hi"), exact);
}

const std::string holling_map =
    R"({"model": "holling2", "sweep": {"sigma1": [0.6, 0.9, 1.3, 1.5], "sigma2": [0.1, 0.6, 1]}})";

}  // namespace

// The predator's border at sigma1 = 0.9 is by quadrature over the prey's Gamma law.
TEST(Outcomes, OfHolling2HaveThreeRegions) {
  const Result result = outcomes_of(holling_map);
  EXPECT_THAT(result.tables[0].column("outcome").texts,
              ElementsAre("x+y", "x+y", "x", "x+y", "x", "x", "x", "x", "x", "none", "none", "none"));
  const Table& edges = result.table("edges");
  int known = 0;
  for (std::size_t row = 0; row < edges.rows(); ++row) {
    if (edges.text("above", row) == "none") {
      EXPECT_NEAR(edges.number("sigma1", row), std::numbers::sqrt2, 1e-6);
      ++known;
    } else if (edges.number("sigma1", row) == 0.9) {
      EXPECT_LE(edges.number("sigma2_lo", row), 0.48838);
      EXPECT_GE(edges.number("sigma2_hi", row), 0.48838);
      ++known;
    }
  }
  EXPECT_EQ(known, 4);
}

TEST(Outcomes, UnderRatioDependenceAreNotCoexistenceWhereBothDieTogether) {
  const Result result = outcomes_of(R"({"model": "ratio-holling4", "sweep": {"alpha": [1, 1.3]}})");
  EXPECT_THAT(result.tables[0].column("outcome").texts, ElementsAre("x+y", "none"));
  expect_one_edge(result, "alpha", 1.17325);
}

// Neither sex can invade without the other. Together they grow at b/2 - d, less what the noise takes.
TEST(Outcomes, FindSpeciesThatInvadeOnlyTogether) {
  const Result result =
      outcomes_of(R"j({"equations": ["births = b*F*M/(F + M)", "dF = (births - F*(0.3 + F + M))*dt + 0.2*F*dB",
      "dM = (births - M*(0.3 + F + M))*dt + 0.2*M*dB"], "initial": {"F": 0.2, "M": 0.1}})j",
                  {"sweep.b=[0.5, 1]"});
  EXPECT_THAT(result.tables[0].column("outcome").texts, ElementsAre("none", "F+M"));
  expect_one_edge(result, "b", 0.64);
}

TEST(Outcomes, OfAnEpidemicNeedNoInvaders) {
  const Result result =
      outcomes_of(R"j({"equations": ["dS = (50 - 0.1*S - beta*S*I)*dt", "dE = (beta*S*I - 0.6*E)*dt + 0.2*E*dB",
      "dI = (0.5*E - 0.4*I)*dt + 0.2*I*dB", "dR = (0.3*I - 0.1*R)*dt"], "initial": {"S": 400, "E": 0, "I": 5, "R": 0}})j",
                  {"sweep.beta=[0.0005, 0.003]"});
  EXPECT_THAT(result.tables[0].column("outcome").texts, ElementsAre("S", "S+E+I+R"));
  EXPECT_THAT(result.table("invasions").column("invaders").texts, ::testing::Contains("E+I"));
  expect_one_edge(result, "beta", 0.62 * 0.42 / 0.5 / 500);
}

TEST(Outcomes, KeepAClosedPopulationWhole) {
  const Result result = outcomes_of(
      R"j({"equations": ["dS = (0.1*R - beta*S*I)*dt - 0.3*S*I*dB", "dI = (beta*S - 0.5)*I*dt + 0.3*S*I*dB",
      "dR = (0.5*I - 0.1*R)*dt"], "initial": {"S": 0.7, "I": 0.1, "R": 0.2}})j",
      {"sweep.beta=[0.3, 1]"});
  EXPECT_THAT(result.tables[0].column("outcome").texts, ElementsAre("S", "S+I+R"));
  expect_one_edge(result, "beta", 0.545);
}

TEST(Outcomes, TakePatchesRegimesAndEvents) {
  for (const std::string model : {"patches", "leslie-gower", "catastrophes", "gestation"}) {
    const Table table = outcomes(Study::load(model), {.backend = "cpu"}).tables[0];
    EXPECT_EQ(table.text("outcome"), "x+y") << model;
    EXPECT_EQ(table.text("status"), "found") << table.text("warning");
  }
}

// From above the Allee threshold, and from below it.
TEST(Outcomes, AreUnresolvedWhereASpeciesLastsWithoutInvading) {
  const Result result =
      outcomes_of(R"j({"equations": ["dx = x*(x/20 - 1)*(1 - x/100)*dt + s*x*dB"], "initial": {"x": "x0"}})j",
                  {"sweep.x0=[5, 80]", "sweep.s=[0.1, 2]"});
  EXPECT_THAT(result.tables[0].column("outcome").texts, ElementsAre("x or none", "none", "x or none", "none"));
  EXPECT_THAT(result.tables[0].column("status").texts,
              ElementsAre("unresolved", "found", "unresolved", "found"));
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("Allee")));
  EXPECT_THAT(result.table("shares").column("share").numbers, ElementsAre(1, 0, 0, 1));
}

// By symmetry, each wins half of the time.
TEST(Outcomes, GiveTheSharesOfAlternatives) {
  const Result result = outcomes_of(
      R"j({"equations": ["dx = x*(1 - x - 2*y)*dt + 0.3*x*dB1", "dy = y*(1 - 2*x - y)*dt + 0.3*y*dB2"], "initial": {"x": 0.2, "y": 0.2}})j");
  EXPECT_EQ(result.tables[0].text("outcome"), "x or y");
  const Table& shares = result.table("shares");
  EXPECT_THAT(shares.column("outcome").texts, ElementsAre("x", "y"));
  EXPECT_NEAR(shares.number("share"), 0.5, sigmas * 0.5 / std::sqrt(shares.number("paths")));
}

TEST(Outcomes, SayWhyTheyCannotTell) {
  const auto doubt = [](const std::string& equations, const std::string& setting) {
    const Table table =
        outcomes_of(R"({"initial": {"x": 1, "y": 1}, "equations": [)" + equations + "]}", {setting}).tables[0];
    EXPECT_EQ(table.text("status"), "unresolved") << equations;
    return table.text("warning");
  };
  EXPECT_THAT(doubt(R"("dx = x*(1 - x - y)*dt", "dy = y*(r - x - y)*dt")", "r=1"), HasSubstr("too near zero"));
  EXPECT_THAT(doubt(R"("dx = x*(1 - x + a*y)*dt", "dy = y*(1 + a*x - y)*dt")", "a=2"),
              HasSubstr("without limit"));
  EXPECT_THAT(doubt(R"("dx = (m - x)*dt", "dy = -y*dt")", "sweep.m=[0, 1]"),
              HasSubstr("inflow to 'x' is zero"));
  EXPECT_THAT(refusal_of([] {
                outcomes_of(R"j({"equations": ["dx = x*(1 - x)*dt + sqrt(x)*dB"], "initial": {"x": 1}})j");
              }),
              HasSubstr("finite time"));
}

TEST(Outcomes, ResumeAndRunOverRanksWithTheSameBytes) {
  const Reruns runs("outcomes",
                    R"({"model": "holling2", "sweep": {"sigma1": {"from": 0.3, "to": 0.6, "count": 10},
      "sigma2": {"from": 0.1, "to": 1, "count": 100}}})",
                    "cpu");
  runs.run("out", {"prlimit", "--fsize=100000"});
  EXPECT_GT(
      runs.expect_same_bytes("out", find_program("mpirun") ? mpirun({"-n", "2"}) : std::vector<std::string>()),
      0);
  for (const std::string name : {"edges.csv", "invasions.csv"})
    EXPECT_EQ(runs.here().read("out/" + name), runs.here().read("easy/" + name));
  EXPECT_TRUE(std::filesystem::exists(runs.here() / "out/outcomes.png"));
}

}  // namespace brink::test
