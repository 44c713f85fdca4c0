#include <numbers>

#include "tests/support/fixtures.hpp"

namespace brink::test {

class EdgesInTime : public OnBackend {};
BRINK_ON_EVERY_BACKEND(EdgesInTime);

// ln x falls by the integral of the loss, which each step of 10 would miss whole.
TEST_P(EdgesInTime, AreMetByAStepThatIsFarLonger) {
  const std::vector<std::pair<std::string, double>> losses = {
      {"(t > 13.1)(t < 13.6)", 0.5},
      {"(mod(t, 7) < 0.05)", 6 * 0.05},
      {"max(0, 1 - abs(t - 22.2)/0.3)", 0.3},
      {"exp(-((t - 31.7)/0.2)^2)", 0.2 * std::sqrt(std::numbers::pi)}};
  for (const auto& [loss, integral] : losses) {
    const Table table =
        swept("dx = -h " + loss + " x dt\nh = 1\nx(0) = 100\ntime: end 40, step 10", {"paths=2"});
    EXPECT_NEAR(-std::log(table.number("x_final") / 100), integral, 0.01 * integral) << loss;
  }
}

TEST_P(EdgesInTime, BoundASeasonOfJumps) {
  const Table table =
      swept("dn = dN\njumps.dN: rate 40 (mod(t, 10) < 0.1), compensated false\nn(0) = 1\ntime: end 30, step 3",
            {paths(128, 8192)});
  expect_estimate(table, "n_final", 1 + 3 * 0.1 * 40);
}

class KeptSums : public OnBackend {};
BRINK_ON_EVERY_BACKEND(KeptSums);

TEST_P(KeptSums, HoldUnderRootNoiseOnFlowsAndNoiseOnInfection) {
  for (const char* equations : {R"(dS = -β S I/N dt - sqrt(β S I/N) dW1
                                   dI = (β S I/N - γ I) dt + sqrt(β S I/N) dW1 - sqrt(γ I) dW2
                                   dR = γ I dt + sqrt(γ I) dW2)",
                                R"(dS = (γ R - β S I/N) dt - 0.4 S I/N dW
                                   dI = (β S I/N - γ I) dt + 0.4 S I/N dW
                                   dR = (γ I - γ R) dt)"}) {
    const Table table =
        swept(std::string(equations) + "\nβ = 0.6, γ = 0.25, N = 40\nS(0) = 37, I(0) = 2, R(0) = 1",
              {"time.end=30", "time.step=0.1", paths(32, 1024)});
    EXPECT_EQ(table.number("failed"), 0);
    // The drift may take a count below zero within its last step, which is worth a ten-thousandth here.
    EXPECT_NEAR(table.number("S_final") + table.number("I_final") + table.number("R_final"), 40, 40 * 1e-4);
  }
}

// The drift of the mean is zero. Most paths end at zero, where an overshoot that is forgiven would revive them.
TEST(NoiseOnAFlow, ForgivesNoOvershootOfARoot) {
  const Study study = Study::parse(R"(dI = (0.2 I(t - 2) - 0.2 I) dt + 0.035 sqrt(I) dW + 0.1 S I dB
      dS = -0.1 S I dB
      I(0) = 0.004, S(0) = 1
      time: end 60, step 0.1
      extinction_threshold: 0.002
      paths: 50000)");
  expect_estimate(sweep(study, {.backend = "cpu"}).tables[0], "I_final", 0.004);
}

TEST(JumpsWithinASum, MakeNothingGrowInThePilot) {
  const Workspace here;
  here.write("cure.brink", R"(dS = (I - 3 S I) dt + u I dJ
      dI = (3 S I - I) dt - u I dJ
      S(0) = 0.9, I(0) = 0.1
      jumps.dJ: rate 1, compensated false
      jumps.dJ.marks.u: uniform (0, 0.8))");
  // The mean cure is 0.4, so S comes to rest at 1.4 / 3, and I at 0.53. The pilot's sizes have one sure digit.
  EXPECT_THAT(here.brink({"explain", "cure.brink"}).output,
              AllOf(HasSubstr("S is of size 0.4"), HasSubstr("I is of size 0.5")));
}

}  // namespace brink::test
