#include "host/cluster/machine_share.hpp"
#include "host/support/shared_library.hpp"
#include "tests/support/reruns.hpp"

namespace brink::test {

class Ranks : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(plugin_path("mpi")) || !find_program("mpirun"))
      GTEST_SKIP() << "built without MPI";
  }
};

TEST_F(Ranks, ThreeGiveTheBytesOfOne) {
  for (const auto& [command, study] :
       {std::pair{"sweep", sweep_study}, {"sweep", one_point_study}, {"boundary", boundary_study}}) {
    const Reruns runs(command, study, "cpu");
    runs.expect_same_bytes("three", mpirun({"-n", "3"}), {"--threads", "1"});
    EXPECT_EQ(runs.recorded("three", "ranks"), 3);
    EXPECT_EQ(runs.recorded("three", "workers"), 3);
  }
}

TEST_F(Ranks, ShareAnEmptyKernelCacheAndResumeEachOthersWork) {
  for (const std::string& study : {sweep_study, eventful_study}) {
    const Reruns runs("sweep", study, "cpu");
    runs.run("out", {"prlimit", "--fsize=100000"});
    std::vector<std::string> before = mpirun({"-n", "3"});
    before.insert(before.begin(), "BRINK_CACHE_DIR=" + (runs.here() / "cache").string());
    EXPECT_GT(runs.expect_same_bytes("out", before), 0);
  }
}

// The last rank dies as soon as the leader has saved some work.
TEST_F(Ranks, AKilledRankEndsTheRunAndLosesNoFinishedWork) {
  const Reruns runs("sweep", R"({"model": "leslie-gower", "time": {"end": 20}, "paths": 300000})", "cpu");
  runs.here().write("doomed", R"sh([ "$OMPI_COMM_WORLD_RANK" = 2 ] || exec "$@"
      "$@" &
      until [ -n "$(find out -type f -size +4k 2>/dev/null)" ]; do sleep 0.02; done
      kill -9 $!
      wait $!)sh");
  const ProcessResult killed = runs.run("out", mpirun({"-n", "3", "sh", "doomed"}));
  EXPECT_NE(killed.status, 0) << killed.output;
  EXPECT_NE(killed.status, 124) << "it hung";
  EXPECT_GT(runs.expect_same_bytes("out", mpirun({"-n", "2"})), 0);
}

TEST_F(Ranks, ReportBadInputOnceAndExitTwo) {
  const ProcessResult result =
      Workspace().brink({"sweep", "holling2", "--set", "paths=0"}, mpirun({"-n", "3"}));
  EXPECT_EQ(result.status, 2);
  EXPECT_EQ(result.output.find("whole number"), result.output.rfind("whole number"));
  EXPECT_THAT(result.output, HasSubstr("whole number"));
}

TEST(WithoutPlugIns, OneProcessRunsAndSeveralRanksAreRefused) {
  const Workspace here;
  const std::filesystem::path library = library_holding(reinterpret_cast<const void*>(&version));
  for (const auto& entry : std::filesystem::directory_iterator(library.parent_path())) {
    if (entry.path().filename().string().starts_with("libbrink.so"))
      std::filesystem::copy(entry, here / entry.path().filename());
  }
  const std::string path = "LD_LIBRARY_PATH=" + (here / "").string();
  const ProcessResult alone = here.brink({"sweep", "holling2", "--set", "time.end=1"}, {path});
  EXPECT_EQ(alone.status, 0);
  EXPECT_THAT(alone.output, HasSubstr("using the CPU: this brink was built without CUDA"));
  const ProcessResult several = here.brink({"sweep", "holling2"}, {path, "OMPI_COMM_WORLD_SIZE=3"});
  EXPECT_EQ(several.status, 1);
  EXPECT_THAT(several.output, HasSubstr("built without MPI"));
}

TEST(GpuShares, LeaveNoGpuIdleWhateverEachRankSees) {
  using Dealt = std::vector<Uuids>;
  const Uuids all = {"a", "b", "c", "d"};
  EXPECT_EQ(dealt_gpus({all}), Dealt{all});
  EXPECT_EQ(dealt_gpus({all, all}), (Dealt{Uuids{"a", "c"}, Uuids{"b", "d"}}));
  const Dealt two_for_each_task = {Uuids{"a", "b"}, Uuids{"c", "d"}};
  EXPECT_EQ(dealt_gpus(two_for_each_task), two_for_each_task);
  EXPECT_EQ(dealt_gpus({{"a"}, {"a"}, {"b"}}), (Dealt{{"a"}, {"a"}, {"b"}}));
}

// `script` gives the command a terminal, and `setsid` takes it away.
TEST(SlurmShell, RunsACommandAloneButNotTheTasksOfAFurtherStep) {
  const std::vector<std::string> variables = {"env", "SLURM_STEP_NUM_TASKS=4", "PMI_SIZE=4",
                                              "SLURM_PTY_PORT=40000", std::string("PROGRAM=") + BRINK_PROGRAM};
  const auto run = [&](std::vector<std::string> command) {
    command.insert(command.begin(), variables.begin(), variables.end());
    return run_process(command).output;
  };
  EXPECT_THAT(run({"script", "-qec", R"("$PROGRAM" models)", "/dev/null"}), HasSubstr("holling2"));
  EXPECT_THAT(run({"setsid", "-w", BRINK_PROGRAM, "models"}), HasSubstr("cannot run as 4 ranks"));
}

}  // namespace brink::test
