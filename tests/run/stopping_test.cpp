#include <nlohmann/json.hpp>

#include "tests/support/fixtures.hpp"

namespace brink::test {

class StoppedRun : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Of, StoppedRun, ::testing::Values("outcomes", "boundary"),
                         [](const auto& named) { return named.param; });

TEST_P(StoppedRun, WritesWhatItKnowsApartAndStillResumes) {
  const Workspace here;
  const Study study = Study::parse(R"({"model": "holling2", "invaders": ["y"], "sweep": {"sigma1": [0.3, 0.6],
      "sigma2": [0.1, 0.5, 1]}, "boundary": {"parameter": "sigma2", "from": 0.1, "to": 1}})");
  const auto run = [&](const RunOptions& options) {
    return GetParam() == "outcomes" ? outcomes(study, options) : boundary(study, options);
  };
  const std::string table = GetParam() + ".csv";
  const std::string provisional = "stopped/" + GetParam() + "-provisional.csv";
  run({.backend = "reference", .out = here / "whole"});

  bool is_locating = false;
  RunOptions options{.backend = "reference", .out = here / "stopped"};
  options.on_progress = [&](const brink::Progress& progress) {
    is_locating = is_locating || progress.stage.starts_with("locating");
  };
  options.should_stop = [&] { return is_locating; };
  EXPECT_THROW(run(options), Interrupted);
  EXPECT_FALSE(std::filesystem::exists(here / ("stopped/" + table)));
  EXPECT_THAT(here.read(provisional), AllOf(HasSubstr("provisional"), Not(HasSubstr("found"))));

  const Result resumed = run({.backend = "reference", .out = here / "stopped"});
  EXPECT_GT(nlohmann::json::parse(resumed.record)["run"]["resumed_path_steps"], 0);
  EXPECT_EQ(here.read("stopped/" + table), here.read("whole/" + table));
  EXPECT_FALSE(std::filesystem::exists(here / provisional));
}

// This compiler would never end.
TEST(Stopping, EndsACompilerWithoutBlamingIt) {
  const Workspace here;
  here.write("compiler", "#!/bin/sh\nexec sleep 3600\n");
  std::filesystem::permissions(here / "compiler", std::filesystem::perms::owner_all);
  const ProcessResult result = here.brink({"sweep", "holling2", "--backend", "cpu", "--out", "out"},
                                          {"BRINK_CXX=" + (here / "compiler").string(), "timeout",
                                           "--preserve-status", "--kill-after=60", "-s", "INT", "4"});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.output, AllOf(HasSubstr("brink: compiling: "), HasSubstr("stopped on request"),
                                   Not(HasSubstr("could not compile"))));
}

// No file may pass a kilobyte for each point.
TEST(CheckpointOfAMap, HoldsRatesAndNotBlocksOfPaths) {
  const Workspace here;
  here.write("map.json", R"({"model": "holling2", "sweep": {"sigma1": {"from": 0.1, "to": 0.5, "count": 20},
      "a": {"from": 1, "to": 1.2, "count": 20}}})");
  const ProcessResult result =
      here.brink({"outcomes", "map.json", "--backend", "cpu", "--out", "out"}, {"prlimit", "--fsize=400000"});
  EXPECT_EQ(result.status, 0) << result.output;
}

// The lines of all 512 paths would take 540 MB.
TEST(LongDelays, TakeMemoryOnlyForThePathsInFlight) {
  const Workspace here;
  here.write("delay.brink",
             "dx = 0.01 x(1 - x(t - 100)) dt + 0.02 x dB\nx(0) = 0.5\ntime: end 110, step 0.001");
  const ProcessResult result =
      here.brink({"simulate", "delay.brink", "--backend", "cpu", "--threads", "1", "--set", "paths=512"},
                 {"prlimit", "--data=400000000"});
  EXPECT_EQ(result.status, 0) << result.output;
}

}  // namespace brink::test
