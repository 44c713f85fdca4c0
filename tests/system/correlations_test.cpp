#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

const std::string three_walks = R"(dx = dB1
dy = dB_2
dz = dW
xy = x y, xz = x z, yz = y z, zz = z z
x(0) = 0, y(0) = 0, z(0) = 0
observe: xy, xz, yz, zz
time: end 2, step 0.01
)";

}  // namespace

class Correlations : public OnBackend {};
BRINK_ON_EVERY_BACKEND(Correlations);

// The mean of x y at time t is ρ t, and the steps' average of t is 0.995.
TEST_P(Correlations, AreThoseThatWereStated) {
  const Table table =
      swept(three_walks + "correlation: dB₁, dB2 = ρ\ncorrelation: dW, dB2 = -0.5\nsweep: ρ = 0.7, -0.2",
            {paths(512, 32768)});
  for (const auto& [row, first] : {std::pair{0, 0.7}, {1, -0.2}}) {
    for (const auto& [column, correlation] :
         {std::pair{"xy_mean", first}, {"xz_mean", 0.0}, {"yz_mean", -0.5}, {"zz_mean", 1.0}})
      expect_estimate(table, column, 0.995 * correlation, 0, row);
  }
}

TEST(StatedCorrelations, AreRefusedWhereNoMotionsCanHaveThem) {
  const auto refusal = [](const std::string& more) {
    return refusal_of([&] { explain(Study::parse(three_walks + more)); });
  };
  EXPECT_THAT(refusal("correlation: dB1, dB2 = ρ\nsweep: ρ = 0.5, 1.2"),
              AllOf(HasSubstr("between -1 and 1"), HasSubstr("rho = 1.2")));
  EXPECT_THAT(refusal("correlation: dB1, dB2, dW = -0.6"), HasSubstr("all of these correlations"));
  EXPECT_THAT(refusal("correlation: dB1, dB2 = 1\ncorrelation: dB2, dW = 0.5"),
              HasSubstr("all of these correlations"));
  EXPECT_THAT(refusal("correlation: dB1, dB3 = 0.5"), HasSubstr("no equation has the Brownian motion 'dB3'"));
  EXPECT_THAT(refusal("correlation: dB1, dB2 = 0.5\ndB2 dB1 = 0.3 dt"), HasSubstr("each pair once"));
  EXPECT_EQ(refusal("correlation: dB1, dB2, dW = 1"), "no error");
}

TEST(StatedCorrelations, TakeNoNameFromAModel) {
  const Study study =
      Study::parse("dx = correlation correlations x dt\nx(0) = 1, correlation = 1, correlations = 1",
                   {"correlation=2", "correlations=3"});
  EXPECT_THAT(explain(study).summary, AllOf(HasSubstr("correlation = 2"), HasSubstr("correlations = 3")));
}

}  // namespace brink::test
