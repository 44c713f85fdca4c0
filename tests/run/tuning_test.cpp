#include "host/backend/tuning.hpp"

#include "host/commands/bench/workload.hpp"
#include "host/support/records.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

struct TunableDevice : Device {
  std::string name() const override { return "a device for the test of tuning"; }
  int workers() const override { return 1; }
  std::unique_ptr<Kernel> compile(const Recipe& /*recipe*/) override { return nullptr; }
  std::vector<Tuning> tunings() const override { return {{64, 1}, {128, 2}, {256, 6}}; }
  void tune(const Tuning& tuning) override { present = tuning; }

  Tuning present;
};

}  // namespace

TEST(Tuning, TheFastestIsKeptForLaterRuns) {
  const auto device = std::make_shared<TunableDevice>();
  for (const Tuning& fastest : device->tunings()) {
    EXPECT_EQ(tune_for_speed({device}, [&] { return device->present == fastest ? 2.0 : 1.0; }), fastest);
    EXPECT_EQ(device->present, fastest);
    EXPECT_EQ(saved_tuning(TunableDevice()), fastest);
  }
}

// 255 points leave some threads a spare one, and the long step has some paths cut.
TEST_F(Cuda, NoTuningChangesABit) {
  for (const std::string model : {"holling2", "leslie-gower"}) {
    const Workload workload(shipped_model(model).text, {"time.step=0.25"}, true);
    const Problem& problem = workload.problem();
    const Recipe& recipe = workload.experiment().recipe();
    const std::shared_ptr<Device> device = open_exactly("cuda", 0).devices[0];
    const int paths = static_cast<int>(std::max<std::int64_t>(33, device->task_size().paths / 512));
    const Job job{plan_for(problem.study.time, 1, recipe), 255,
                  [&](std::int64_t i) { return problem.parameters.grid().point(i); }, paths};
    const Task task = task_for(workload.experiment(), job, {0, 1, 0, 0, 255, 0, paths, 64});
    std::set<std::string> results;
    for (const Tuning tuning : {Tuning{64, 1}, Tuning{256, 2}, Tuning{128, 4}}) {
      device->tune(tuning);
      results.insert(encoded(device->compile(recipe)->run(task, no_pulse)));
    }
    EXPECT_EQ(results.size(), 1U) << model;
  }
}

// Alone, a point draws its own noise. 5,000 steps take several launches, and a path may be cut in any of them.
TEST_F(Cuda, APointHasTheSameBitsAloneAsInATeam) {
  for (const std::string model : {"holling2", "leslie-gower", "catastrophes"}) {
    const Workload workload(shipped_model(model).text, {"time.step=0.25"}, true);
    const Problem& problem = workload.problem();
    const Recipe& recipe = workload.experiment().recipe();
    const Job job{plan_for({.end = 1250, .step = 0.25}, 1, recipe), 256,
                  [&](std::int64_t i) { return problem.parameters.grid().point(i); }, 3};
    const std::unique_ptr<Kernel> kernel = open_exactly("cuda", 0).devices[0]->compile(recipe);
    const auto tallies_of_the_last = [&](int points) {
      const std::vector<Tally> all = kernel->run(
          task_for(workload.experiment(), job, {0, 1, 0, 256 - points, points, 0, 3, 64}), no_pulse);
      return encoded(std::vector(all.end() - std::ssize(recipe.tallies), all.end()));
    };
    EXPECT_TRUE(tallies_of_the_last(1) == tallies_of_the_last(15)) << model;
  }
}

}  // namespace brink::test
