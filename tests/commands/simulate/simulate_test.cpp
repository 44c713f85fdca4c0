#include <cmath>

#include "tests/support/fixtures.hpp"

namespace brink::test {

class Simulate : public OnBackend {
 protected:
  static Result simulated(const std::string& json, const std::vector<std::string>& settings = {}) {
    return simulate(Study::parse(json, settings), options());
  }

  const std::string prey_alone_ =
      R"({"model": "holling2", "initial": {"y": 0}, "parameters": {"sigma1": 0.6}})";
};
BRINK_ON_EVERY_BACKEND(Simulate);

// Only the last frame is past the burn-in, so the samples are independent and each cell's count is binomial.
TEST_P(Simulate, TheDensityOfPreyAloneIsTheGammaLaw) {
  const Result result =
      simulated(prey_alone_, {paths(3000, 100000), "time.end=12", "time.step=0.01", "time.burn_in=11.99",
                              "simulate.records=1", "simulate.bins=20", "simulate.show=0"});
  const Table& table = result.table("density");
  const double count = GetParam() == "cpu" ? 100000 : 3000;
  const double shape = 2 / 0.36 - 1;
  const double rate = 1 / 0.36;
  double covered = 0;
  for (int cell = 0; cell < 20; ++cell) {
    ASSERT_EQ(table.text("species", cell), "x");
    const double width = table.number("to", cell) - table.number("from", cell);
    double chance = 0;
    for (int i = 0; i < 100; ++i) {
      const double x = table.number("from", cell) + (i + 0.5) * width / 100;
      chance += std::pow(rate * x, shape) / x * std::exp(-rate * x) / std::tgamma(shape) * width / 100;
    }
    // Two paths more than the normal bound, for the far cells where counts are Poisson.
    EXPECT_NEAR(table.number("density", cell) * width, chance, sigmas * std::sqrt(chance / count) + 2 / count)
        << cell;
    covered += chance;
  }
  EXPECT_GT(covered, 0.995);
}

// A long path's average has the error of as many short ones as make up its length.
TEST_P(Simulate, OneLongPathAndManyShortOnesHaveTheSameAverages) {
  const std::string study = R"({"model": "holling2", "time": {"step": 0.05, "burn_in": 50}})";
  const Table many = swept(study, {"paths=100", "time.end=250"});
  const Table one = swept(study, {"paths=1", "time.end=20050", "seed=2"});
  for (const char* column : {"x_mean", "y_mean", "intake_mean"}) {
    EXPECT_NEAR(one.number(column), many.number(column),
                sigmas * std::sqrt(2) * many.number(column + std::string("_se")));
  }
}

// The error of a sample quantile is sqrt(p (1 - p) / n) over the density there.
TEST_P(Simulate, BandsAreTheQuantilesOfGeometricBrownianMotion) {
  const Table bands = simulated(R"({"equations": ["dx = 0.5*x*dt + x*dB"], "initial": {"x": 1}})",
                                {"paths=5000", "time.end=1", "time.step=0.3", "simulate.show=0"})
                          .table("bands");
  EXPECT_THAT(bands.column("t").numbers, ::testing::ElementsAre(0, 0.3, 0.6, 0.9, 1));
  for (const auto& [column, p, z] :
       {std::tuple{"x_q025", 0.025, -1.95996}, {"x_q50", 0.5, 0.0}, {"x_q75", 0.75, 0.67449}}) {
    const double density = std::exp(-z * z / 2) / std::sqrt(2 * M_PI);
    EXPECT_NEAR(std::log(bands.number(column, 4)), z, sigmas * std::sqrt(p * (1 - p) / 5000) / density);
  }
}

TEST_P(Simulate, APathIsReplayedByItsNumber) {
  const std::string study =
      R"({"model": "leslie-gower", "time": {"end": 4}, "paths": 40, "simulate": {"records": 4}})";
  const Table paths = simulated(study, {"simulate.show=[37, 5]"}).table("paths");
  const Rig rig(GetParam(), study);
  EXPECT_EQ(paths.number("path", 4), 37);
  EXPECT_NEAR(paths.number("x_log", 4), rig.finals(rig.task(40))[37], 1e-5);
  EXPECT_EQ(paths.number("regime", 9), rig.finals(rig.task(40), 2)[5] + 1);
  EXPECT_NE(paths.number("x", 4), paths.number("x_noiseless", 4));
}

// In double precision no sample lies within rounding of a cell's edge, so the counts are equal. The blow-up
// makes some paths fail, and those must drop out on the device too.
TEST_P(Simulate, HistogramsAndQuantilesAgreeWithTheReference) {
  const Study study = Study::parse(R"j({"equations": ["dx = x*(x - 1)*dt + x*dB1", "dr = -r*dt + dB2"],
                                       "initial": {"x": 0.7, "r": 0}, "signed": ["r"]})j",
                                   {"paths=301", "precision=double", "time.end=2", "time.step=0.05",
                                    "time.burn_in=1", "simulate.records=5"});
  const Result found = simulate(study, options());
  const Result expected = simulate(study, {.backend = "reference", .threads = 1});
  EXPECT_THAT(found.warnings, ::testing::ElementsAre(expected.warnings.at(0)));
  for (const char* name : {"bands", "density", "pair_density"}) {
    for (const Column& column : expected.table(name).columns) {
      for (std::size_t row = 0; row < column.numbers.size(); ++row) {
        EXPECT_NEAR(found.table(name).number(column.name, row), column.numbers[row],
                    1e-8 * std::abs(column.numbers[row]) + 1e-12);
      }
    }
  }
}

TEST(SimulateCommand, WritesItsFilesAndRefusesVastOutputBeforehand) {
  const Workspace here;
  EXPECT_EQ(
      here.brink({"simulate", "leslie-gower", "--set", "time.end=5", "--path", "7", "--out", "out"}).status, 0);
  EXPECT_THAT(here.read("out/paths.csv"),
              ::testing::StartsWith("path,t,regime,x,y,x_log,y_log,x_noiseless,y_noiseless\n7,0,"));
  for (const char* file : {"bands.csv", "density.csv", "paths.png", "density.png"})
    EXPECT_NE(here.read(std::string("out/") + file), "");
  const ProcessResult vast = here.brink(
      {"simulate", "holling2", "--set", "time.end=1e6", "--set", "simulate.records=1e8", "--out", "vast"});
  EXPECT_EQ(vast.status, 2);
  EXPECT_THAT(vast.output, AllOf(HasSubstr(" GB"), HasSubstr("simulate.records=")));
  EXPECT_FALSE(std::filesystem::exists(here / "vast"));
}

}  // namespace brink::test
