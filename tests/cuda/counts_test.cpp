

#include "host/backend/cuda/nvrtc.hpp"

#include <nlohmann/json.hpp>
#include <sstream>
#include "host/backend/launch_shape.hpp"
#include "host/commands/bench/workload.hpp"
#include "tests/support/fixtures.hpp"
#include "tools/emulator/launch_log.hpp"

// Counts do not vary between runs, so unlike times they can be tested.

namespace brink::test {

namespace {

// What ptxas says of the kernel, for two generations of GPU.
std::vector<std::string> resources_of(const Recipe& recipe, int points) {
  const Workspace here;
  const std::string ptx = gpu::device_code(cuda_source(recipe, {.points = points, .shares_noise = points > 1}),
                                           {80, false}, "", true);
  here.write("model.ptx", ptx.substr(0, ptx.find('\0')));
  std::vector<std::string> reports;
  for (const std::string architecture : {"sm_80", "sm_90"})
    reports.push_back(run_process({BRINK_PTXAS, "-v", "--register-usage-level=7", "-arch=" + architecture,
                                   here / "model.ptx", "-o", here / "model.cubin"})
                          .output);
  return reports;
}

}  // namespace

TEST(KernelResources, OfOnePointLeaveRoomForTwoBlocksWithoutSpills) {
  const Study study = Study::load("holling2");
  const Problem problem(study.data(), {});
  const Experiment experiment(problem, problem.equations, PathMeasures(problem.equations).measurements());
  for (const std::string& report : resources_of(experiment.recipe(), 1)) {
    const std::size_t used = report.find("Used ");
    ASSERT_NE(used, std::string::npos) << report;
    EXPECT_LE(std::stoi(report.substr(used + 5)), 128) << report;
    EXPECT_THAT(report, HasSubstr(" 0 bytes stack frame, 0 bytes spill stores"));
  }
}

TEST(KernelResources, AsManyPointsAsAreSaidToFitDoNotSpill) {
  for (const std::string model : {"holling2", "leslie-gower", "patches"}) {
    const Workload workload(shipped_model(model).text, {}, true);
    const Recipe& recipe = workload.experiment().recipe();
    EXPECT_GT(most_points_for_a_thread(recipe), 1) << model;
    for (const std::string& report : resources_of(recipe, most_points_for_a_thread(recipe)))
      EXPECT_THAT(report, HasSubstr(" 0 bytes stack frame, 0 bytes spill stores")) << model;
  }
}

TEST(KernelResources, AThousandPatchesWithFewPathsFillHalfOfAnA100) {
  constexpr int multiprocessors = 108;
  const Rig rig("reference",
                R"({"model": "holling2", "patches": {"count": 1000, "dispersal": {"x": {"ring": 1}}}})");
  EXPECT_GE(shape_for(rig.recipe(), rig.task(256), {}, multiprocessors).threads, multiprocessors * 2048 / 2);
}

// The prey starts so high that its steps are cut.
TEST_F(Cuda, ABlockForEachPathFollowsTheReferenceThroughCuts) {
  for (const std::string noise : {"0.3 x dB1", "0.3 x dB1 + 0.1 x dB3"}) {
    const Study study = Study::parse("dx = x(1 - x - y) dt + " + noise + R"(
        dy = y(x - 0.4) dt + 0.2 y dB2
        x(0) = 300, y(0) = 0.5
        time: end 0.4, step 0.01
        patches.count: 65
        patches.dispersal.x.ring: 1)");
    const Result result = crosscheck(study, {.backend = "cuda"});
    EXPECT_TRUE(result.passed) << result.summary;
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

// With every statistic and control, and the start and report of each path. The few paths that first measure the
// step's bias are at too few points to share much, and are counted apart.
TEST_F(EmulatedCudaCounts, AThreadPaysForItsNoiseOnceForSeveralPoints) {
  const Workspace here;
  for (const auto& [model, most] : {std::pair<std::string, int>{"holling2", 60}, {"leslie-gower", 80}}) {
    here.write("map.json",
               R"({"model": ")" + model + R"(", "paths": 128, "time": {"end": 10, "step": 0.01}, "sweep": {
        "sigma1": {"from": 0.05, "to": 0.5, "count": 16}, "sigma2": {"from": 0.05, "to": 0.5, "count": 16}}})");
    here.brink({"sweep", "map.json", "--backend", "cuda", "--out", model},
               {"PTXRUN_STATS=" + (here / "launches").string()});
    const std::string lines = here.read("launches");
    std::filesystem::remove(here / "launches");
    std::string of_the_map;
    std::istringstream stream(lines);
    // The map runs last.
    nlohmann::json grid;
    for (std::string line; std::getline(stream, line);) {
      if (line.find("brink_advance") == std::string::npos) continue;
      if (const nlohmann::json own = nlohmann::json::parse(line)["grid"]; std::exchange(grid, own) != own)
        of_the_map.clear();
      of_the_map += line + "\n";
    }
    const LaunchLog log = LaunchLog::parse(of_the_map);
    const double instructions = log.lane_instructions / (256 * 128 * 1000);
    const double all_path_steps = nlohmann::json::parse(here.read(model + "/run.json"))["run"]["path_steps"];
    std::cout << model << ": " << instructions << " instructions, " << log.lane_efficiency() << " of lanes; "
              << LaunchLog::parse(lines).lane_instructions / all_path_steps << " with the step's bias\n";
    EXPECT_GT(instructions, 30) << "some of the map's launches were left out";
    EXPECT_LE(instructions, most) << model;
    EXPECT_GE(log.lane_efficiency(), 0.9) << model;
  }
}

}  // namespace brink::test
