#include "host/backend/cuda/target.hpp"
#include "host/support/shared_library.hpp"
#include "tests/support/reruns.hpp"

namespace brink::test {

class EmulatedCudaFaults : public EmulatedCuda {
 protected:
  // Several launches' worth of paths for the emulator's two multiprocessors.
  const std::string sweep_ = R"({"model": "leslie-gower", "time": {"end": 0.7}, "paths": 70000})";
  const std::string boundary_ =
      R"({"model": "leslie-gower", "invaders": ["x"], "paths": 32, "time": {"end": 40, "step": 0.05, "burn_in": 20},
                                    "boundary": {"parameter": "E", "from": 0, "to": 1.5, "tolerance": 0.01, "scan": 4}})";
};

TEST_F(EmulatedCudaFaults, TwoGpusLittleMemoryAndFailedLaunchesChangeNoByte) {
  for (const std::string command : {"sweep", "boundary"}) {
    const Reruns runs(command, command == "sweep" ? sweep_ : boundary_, "cuda");
    runs.expect_same_bytes("two", {"PTXRUN_DEVICES=2", "PTXRUN_STATS=" + (runs.here() / "launches").string()});
    EXPECT_THAT(runs.here().read("two/run.json"), HasSubstr("2 x ptxrun"));
    const std::string log = runs.here().read("launches");
    for (const auto launch : {std::ptrdiff_t{1}, std::count(log.begin(), log.end(), '\n')}) {
      const std::string out = "failed" + std::to_string(launch);
      const ProcessResult failed = runs.run(out, {"PTXRUN_FAIL_LAUNCH=" + std::to_string(launch)});
      EXPECT_EQ(failed.status, 1);
      EXPECT_THAT(failed.output, AllOf(HasSubstr("the GPU failed while"), HasSubstr("--backend cpu"),
                                       HasSubstr("run the same command")));
      EXPECT_EQ(runs.expect_same_bytes(out) > 0, launch > 1);
    }
    if (command == "sweep") runs.expect_same_bytes("small", {"PTXRUN_MEMORY_MB=1"});
  }
}

TEST_F(EmulatedCudaFaults, EachRankTakesItsOwnGpu) {
  if (!std::filesystem::exists(plugin_path("mpi"))) GTEST_SKIP() << "built without MPI";
  const Reruns runs("sweep", sweep_, "cuda");
  std::vector<std::string> before = mpirun({"-n", "2"});
  before.insert(before.begin(), "PTXRUN_DEVICES=2");
  runs.expect_same_bytes("ranks", before);
  EXPECT_THAT(runs.here().read("ranks/run.json"), HasSubstr("\"2 x ptxrun"));
}

TEST(GpuTargets, FallBackToPtxOrSayWhyNot) {
  const std::vector<int> supported = {75, 80, 90};
  const auto flags = [&](int architecture) {
    std::vector<std::string> all;
    for (const gpu::Target& target : gpu::targets_for(architecture, supported)) all.push_back(target.flag());
    return all;
  };
  EXPECT_THAT(flags(80), ::testing::ElementsAre("-arch=sm_80", "-arch=compute_80"));
  EXPECT_THAT(flags(130), ::testing::ElementsAre("-arch=compute_90"));
  EXPECT_THAT([&] { flags(61); },
              ::testing::ThrowsMessage<RunError>(AllOf(HasSubstr("6.1"), HasSubstr("7.5 or later"))));
  EXPECT_THAT(gpu::driver_problem(12020, 13000), AllOf(HasSubstr("CUDA 12.2"), HasSubstr("update the driver")));
}

}  // namespace brink::test
