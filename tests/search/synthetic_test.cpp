#include "tests/search/synthetic.hpp"

#include <fmt/core.h>

#include "host/run/monitor.hpp"
#include "host/search/zero_fit.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

using Status = Verdict::Status;

bool holds(const Verdict& verdict, double truth) {
  return verdict.crossing.low <= truth && truth <= verdict.crossing.high;
}

Synthetic falling_through(double zero) {
  Synthetic simulator;
  simulator.truth = [zero](double p) { return zero - p; };
  return simulator;
}

void expect_whole_range(const std::vector<Verdict>& verdicts, Cause cause) {
  ASSERT_EQ(verdicts.size(), 1);
  EXPECT_EQ(verdicts[0].status, Status::unresolved);
  EXPECT_TRUE(holds(verdicts[0], 0) && holds(verdicts[0], 1));
  EXPECT_EQ(verdicts[0].crossing.limit, cause);
}

}  // namespace

struct SyntheticCase {
  std::string name;
  std::function<void(Synthetic&, double zero)> change;

  friend std::ostream& operator<<(std::ostream& out, const SyntheticCase& c) { return out << c.name; }
};

class SyntheticZeros : public ::testing::TestWithParam<SyntheticCase> {};
INSTANTIATE_TEST_SUITE_P(
    With, SyntheticZeros,
    ::testing::Values(SyntheticCase{"NoiseAlone", [](Synthetic& s, double) { s.noise = 1; }},
                      SyntheticCase{"ACurve",
                                    [](Synthetic& s, double zero) {
                                      s.truth = [zero](double p) { return std::expm1(5 * (zero - p)) / 5; };
                                    }},
                      SyntheticCase{"AJump",
                                    [](Synthetic& s, double zero) {
                                      s.truth = [zero](double p) { return p < zero ? 0.3 : -0.1; };
                                    }},
                      SyntheticCase{"StepBias",
                                    [](Synthetic& s, double) {
                                      s.step_bias = 0.5;
                                      s.second_order = 4;
                                    }},
                      SyntheticCase{"AShortTransient",
                                    [](Synthetic& s, double) {
                                      s.transient = 0.5;
                                      s.memory = 15;
                                    }},
                      SyntheticCase{"ALongTransient",
                                    [](Synthetic& s, double) {
                                      s.transient = 0.2;
                                      s.memory = 2000;
                                    }},
                      SyntheticCase{"AVeryLongTransientThatThePilotSees",
                                    [](Synthetic& s, double) {
                                      s.transient = 0.2;
                                      s.memory = 2e4;
                                      s.pilot_sees_it = true;
                                    }},
                      SyntheticCase{"FailuresAtTheFirstStep",
                                    [](Synthetic& s, double) { s.longest_step = 0.03; }}),
    [](const auto& named) { return named.param.name; });

TEST_P(SyntheticZeros, AreFoundWithHonestIntervals) {
  constexpr int searches = 1000;
  int covered = 0;
  const Stopwatch clock;
  for (int seed = 0; seed < searches; ++seed) {
    const double zero = 0.1 + 0.8 * seed / searches;
    Synthetic simulator = falling_through(zero);
    simulator.seed = seed;
    GetParam().change(simulator, zero);
    const std::vector<Verdict> verdicts = SyntheticSearch(simulator).boundary();
    ASSERT_EQ(verdicts.size(), 1) << seed;
    const Crossing& found = verdicts[0].crossing;
    ASSERT_EQ(verdicts[0].status, Status::found) << seed << " " << static_cast<int>(found.limit);
    EXPECT_LE(found.high - found.low, 0.01);
    EXPECT_NEAR((found.low + found.high) / 2, zero, 1.5 * (found.high - found.low)) << seed;
    covered += holds(verdicts[0], zero) ? 1 : 0;
  }
  fmt::print("{} of {} hold the zero; {:.0f} searches a second\n", covered, searches,
             searches / clock.seconds());
  // Three standard errors: these seeds are fixed, and a fault that costs two points of coverage should show.
  EXPECT_GE(covered, 0.95 * searches - 3 * std::sqrt(0.95 * 0.05 * searches));
}

TEST(SyntheticChecks, ASignThatOnlyTheStepGivesIsNoVerdict) {
  Synthetic simulator = falling_through(0.9);
  simulator.step_bias = 4;
  const std::vector<Verdict> verdicts = SyntheticSearch(simulator).boundary();
  ASSERT_EQ(verdicts[0].status, Status::found);
  EXPECT_NEAR(verdicts[0].crossing.value, 0.9, 0.015);
}

// Extrapolating at the scheme's own order takes out all of a bias of that order, so the step need not shrink.
TEST(SyntheticChecks, ExtrapolationAsksTheSchemeForItsOrder) {
  for (const int order : {1, 2}) {
    Synthetic simulator = falling_through(0.5);
    simulator.noise = 0;
    simulator.weak_order = order;
    (order == 1 ? simulator.step_bias : simulator.second_order) = 0.1;
    const Crossing found = SyntheticSearch(simulator).boundary().at(0).crossing;
    EXPECT_NEAR(found.value, 0.5, 1e-9) << order;
    EXPECT_LT(found.step, 1e-9) << order;
  }
}

TEST(SyntheticChecks, ALongRunThatFailsLeavesTheWholeRangeOpen) {
  for (const double zero : {0.5, 2.0}) {
    Synthetic simulator = falling_through(zero);
    simulator.longest_run = 1000;
    expect_whole_range(SyntheticSearch(simulator).boundary(), Cause::failures);
  }
}

TEST(SyntheticChecks, NoBudgetGivesAWrongVerdictOrIsOverspent) {
  int resolved = 0;
  for (int doublings = 0; doublings < 26; ++doublings) {
    const double budget = std::ldexp(1e3, doublings);
    // The first horizon would have it persist throughout.
    Synthetic simulator = falling_through(0.6);
    simulator.transient = 0.8;
    simulator.memory = 1500;
    SyntheticSearch search(simulator, 0.005, budget);
    const std::vector<Verdict> verdicts = search.boundary();
    ASSERT_EQ(verdicts.size(), 1) << budget;
    const Crossing& interval = verdicts[0].crossing;
    EXPECT_NEAR((interval.low + interval.high) / 2, 0.6, 1.5 * (interval.high - interval.low)) << budget;
    EXPECT_LE(search.spent(), budget);
    resolved += verdicts[0].status == Status::found ? 1 : 0;
  }
  EXPECT_GT(resolved, 0);
  EXPECT_LT(resolved, 26);
}

TEST(SyntheticChecks, NoBudgetBuysAVerdictWithoutItsChecks) {
  for (const bool is_long_run : {true, false}) {
    int verdicts = 0;
    for (int k = 0; k < 400; ++k) {
      Synthetic simulator = falling_through(k % 2 == 0 ? 0.5 : 2);
      simulator.noise = 0;
      simulator.is_long_run = is_long_run;
      if (SyntheticSearch(simulator, 0.1, 1e5 * std::pow(1.02, k)).boundary().at(0).status ==
          Status::unresolved)
        continue;
      ++verdicts;
      EXPECT_TRUE(simulator.was_asked_for_a_double_step) << k;
      EXPECT_GE(simulator.longest_asked, is_long_run ? 32 * 64 : 100) << k;
    }
    EXPECT_GT(verdicts, 0);
  }
}

TEST(SyntheticChecks, TheIntervalAllowsForWhatIsLeftOfTheStart) {
  Synthetic simulator = falling_through(0.5);
  simulator.noise = 0;
  simulator.transient = 0.5;
  simulator.memory = 5;
  const Crossing found = SyntheticSearch(simulator).boundary().at(0).crossing;
  EXPECT_GT(found.value, 0.5);
  EXPECT_GE(found.burn_in, found.value - 0.5);
}

TEST(SyntheticChecks, AResidentThatStillGrowsIsWaitedForHoweverFlatTheRate) {
  Synthetic simulator = falling_through(0.5);
  simulator.rises_until = 600;
  const Verdict verdict = SyntheticSearch(simulator).boundary().at(0);
  EXPECT_EQ(verdict.status, Status::found);
  EXPECT_GE(verdict.time.end, 600);
}

TEST(ZeroFits, CountTheWayBeyondTheirValuesAsError) {
  const auto at = [](double place) {
    const std::vector<double> blocks(16, 1.3 - place);
    return Reading{.blocks = blocks, .coarse_blocks = blocks};
  };
  const ZeroFit fit = fit_zero(at(0), at(1), std::vector{at(0.25), at(0.5), at(0.75)});
  EXPECT_NEAR(fit.zero, 1.3, 1e-12);
  EXPECT_NEAR(fit.error, 0.3, 1e-12);
}

TEST(SyntheticChecks, ATransientBeyondTheBudgetIsNamedAsTheCause) {
  Synthetic simulator = falling_through(0.5);
  simulator.transient = 2;
  simulator.memory = 1e12;
  simulator.pilot_sees_it = true;
  const Verdict verdict = SyntheticSearch(simulator).boundary().at(0);
  EXPECT_EQ(verdict.status, Status::unresolved);
  EXPECT_EQ(verdict.crossing.limit, Cause::slow);
  EXPECT_TRUE(holds(verdict, 0.5));
}

TEST(SyntheticChecks, ADipBetweenTwoStationsGivesBothCrossings) {
  Synthetic simulator;
  simulator.truth = [](double p) { return 100 * (p - 0.54) * (p - 0.54) - 0.04; };
  const std::vector<Verdict> verdicts = SyntheticSearch(simulator).boundary();
  ASSERT_EQ(verdicts.size(), 2);
  EXPECT_NEAR(verdicts[0].crossing.value, 0.52, 0.015);
  EXPECT_NEAR(verdicts[1].crossing.value, 0.56, 0.015);
}

namespace {

Synthetic two_peaks(double narrow_at, double narrow_height) {
  Synthetic simulator;
  simulator.truth = [=](double p) {
    return std::max(1 - 10 * (p - 0.7) * (p - 0.7),
                    narrow_height * std::exp(-2000 * (p - narrow_at) * (p - narrow_at)));
  };
  return simulator;
}

}  // namespace

TEST(SyntheticPeaks, TheHigherOneWinsHoweverNarrow) {
  constexpr int searches = 200;
  int covered = 0;
  for (int seed = 0; seed < searches; ++seed) {
    const double narrow_at = 0.05 + 0.2 * seed / searches;
    Synthetic simulator = two_peaks(narrow_at, seed % 2 == 0 ? 1.02 : 0.98);
    simulator.seed = seed;
    const double truth = seed % 2 == 0 ? narrow_at : 0.7;
    const Verdict verdict = SyntheticSearch(simulator).optimum();
    ASSERT_EQ(verdict.status, Status::found) << seed << " " << static_cast<int>(verdict.crossing.limit);
    EXPECT_NEAR(verdict.crossing.value, truth, 0.015) << seed;
    covered += holds(verdict, truth) ? 1 : 0;
  }
  EXPECT_GE(covered, 0.95 * searches - 3 * std::sqrt(0.95 * 0.05 * searches));
}

TEST(SyntheticPeaks, ATieIsUnresolvedAndHoldsBoth) {
  Synthetic simulator = two_peaks(0.2, 1);
  const Verdict verdict = SyntheticSearch(simulator).optimum();
  EXPECT_EQ(verdict.status, Status::unresolved);
  EXPECT_EQ(verdict.crossing.limit, Cause::tie);
  EXPECT_TRUE(holds(verdict, 0.21) && holds(verdict, 0.69));
}

}  // namespace brink::test
