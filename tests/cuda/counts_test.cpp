

#include "host/backend/cuda/nvrtc.hpp"

#include "host/codegen/kernel_source.hpp"
#include "tests/support/fixtures.hpp"
#include "tools/emulator/launch_log.hpp"

// Counts do not vary between runs, so unlike times they can be tested.

namespace brink::test {

TEST(KernelResources, FitSixtyFourRegistersWithoutSpills) {
  const Study study = Study::load("holling2");
  const Problem problem(study.data(), {});
  const Experiment experiment(problem, problem.equations, FreeRun(problem.equations).measurements());
  const Workspace here;
  here.write(
      "model.ptx",
      gpu::device_code(cuda_source(experiment.recipe()), {80, false}, "").c_str());  // NOLINT: up to its NUL
  for (const std::string architecture : {"sm_80", "sm_90"}) {
    const std::string report = run_process({BRINK_PTXAS, "-v", "-arch=" + architecture, here / "model.ptx",
                                            "-o", here / "model.cubin"})
                                   .output;
    const std::size_t used = report.find("Used ");
    ASSERT_NE(used, std::string::npos) << report;
    EXPECT_LE(std::stoi(report.substr(used + 5)), 64) << report;
    EXPECT_THAT(report, HasSubstr(" 0 bytes stack frame, 0 bytes spill stores"));
  }
}

class EmulatedCudaCounts : public EmulatedCuda {
 protected:
  static constexpr int paths = 96;  // too few for the sweep to run more for its step's bias

  // Of the steps alone: a run of 800 steps is taken from one of 1,600, each a single launch.
  static LaunchLog per_path_step(const std::string& model) {
    const Workspace here;
    const auto log_of = [&](const std::string& end) {
      here.brink(
          {"sweep", model, "--backend", "cuda", "--set", "paths=96", "--set", "time.end=" + end, "--out", end},
          {"PTXRUN_STATS=" + (here / (end + ".log")).string()});
      return LaunchLog::parse(here.read(end + ".log"));
    };
    LaunchLog log = log_of("16");
    const LaunchLog shorter = log_of("8");
    const auto difference = [](double a, double b) { return (a - b) / (paths * 800); };
    log.warp_instructions = difference(log.warp_instructions, shorter.warp_instructions);
    log.lane_instructions = difference(log.lane_instructions, shorter.lane_instructions);
    for (auto& [name, count] : log.classes) count = difference(count, shorter.classes.at(name));
    return log;
  }
};

TEST_F(EmulatedCudaCounts, AStepTakesFewInstructionsAndNoMemory) {
  for (const std::string model : {"holling2", "leslie-gower"}) {
    LaunchLog log = per_path_step(model);
    if (model == "holling2") {
      EXPECT_LE(log.lane_instructions, 110);
    }
    EXPECT_GE(log.lane_efficiency(), 0.8) << model;
    for (const char* traffic : {"global_load", "global_store", "local_load", "local_store"})
      EXPECT_EQ(log.classes.at(traffic), 0);
    EXPECT_LT(log.classes.at("fp64"), 0.5) << "only the flush after 32 steps is in double precision";
  }
}

}  // namespace brink::test
