#include <nlohmann/json.hpp>

#include "host/estimate/path_simulators.hpp"
#include "host/outlook/outlook.hpp"
#include "host/problem/invasion.hpp"
#include "host/search/side_checks.hpp"
#include "host/support/embedded.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

constexpr std::int64_t threads_of_an_a100 = 108 * 2048;

// The CPU, which claims the width of a large GPU.
class WideStandIn : public Device {
 public:
  std::string name() const override { return "stand-in"; }
  int workers() const override { return cpu_->workers(); }
  std::int64_t width() const override { return threads_of_an_a100; }
  std::unique_ptr<Kernel> compile(const Recipe& recipe) override { return cpu_->compile(recipe); }

 private:
  std::shared_ptr<Device> cpu_ = open_exactly("cpu", 0).devices[0];
};

struct CountedRounds : InvasionSimulator {
  using InvasionSimulator::InvasionSimulator;

  std::vector<Sample> run(const std::vector<Request>& requests, const std::string& stage) override {
    double threads = 0;
    double path_steps = 0;
    for (const auto& [points, runs] : requests) {
      for (const brink::Run& run : runs) {
        threads += static_cast<double>(run.paths * std::ssize(points));
        path_steps += static_cast<double>(run.paths * std::ssize(points)) * (run.end - run.start()) / run.step;
      }
    }
    std::cout << stage << ": " << threads << " threads, " << path_steps << " path-steps\n";
    ++rounds;
    if (2 * threads >= threads_of_an_a100) path_steps_in_wide_rounds += path_steps;
    return InvasionSimulator::run(requests, stage);
  }

  int rounds = 0;
  double path_steps_in_wide_rounds = 0;
};

}  // namespace

TEST(WideDevice, TheBenchmarksCurveTakesFewRoundsThatFillIt) {
  const auto spec = nlohmann::json::parse(embedded_benchmarks()[0].text);
  const Study study = Study::parse(spec.at("study").dump());
  const SearchRange& range = study.data().boundary.value().range;
  const Grid grid = grid_for_search(study.data(), range);
  const Outlook outlook(study.data(), grid, Outlook::Question::long_run);
  const Problem problem(outlook.study(), grid);
  const RunOptions options;
  Executor executor({"cpu", {std::make_shared<WideStandIn>()}}, options);
  CountedRounds simulator(problem);
  simulator.use(executor);
  const Prober prober(simulator);
  const FreeRuns free_runs(problem, problem.equations, {invaders_of(problem)});
  std::vector<std::vector<Verdict>> verdicts;
  for_many_lines_at_once(
      problem.study, lines_of(grid), range, prober, [&](std::vector<Line>& lines, const std::string& stage) {
        const auto even = [&](const Line&) { return spaced_values(range.from, range.to, range.scan); };
        for (const Findings& findings : search_lines(lines, even, prober, stage))
          verdicts.push_back(judge(findings, range.tolerance));
        check_sides(lines, verdicts, free_runs, executor);
      });

  constexpr int rounds_of_free_runs = 1;
  EXPECT_LE(simulator.rounds + rounds_of_free_runs, 12);
  EXPECT_GE(simulator.path_steps_in_wide_rounds / executor.path_steps(), 0.9);
  std::cout << "share in wide rounds: " << simulator.path_steps_in_wide_rounds / executor.path_steps() << "\n";
  for (const std::vector<Verdict>& line : verdicts) EXPECT_NE(line.at(0).status, Verdict::Status::unresolved);
  EXPECT_NEAR(verdicts.at(spec.at("known").at("row"))[0].crossing.value, spec.at("known").at("value"),
              range.tolerance);
}

}  // namespace brink::test
