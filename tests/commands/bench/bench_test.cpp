#include <nlohmann/json.hpp>

#include "host/commands/bench/machine_code.hpp"
#include "tests/support/fixtures.hpp"

// What `brink bench` reports, and never how fast.

namespace brink::test {
namespace {

// The rows of one back end, which must all have found the right answer.
std::vector<nlohmann::json> measurements_of(const std::string& backend) {
  const ProcessResult result = Workspace().brink({"bench", "--backend", backend, "--json"});
  EXPECT_EQ(result.status, 0) << result.output;
  const nlohmann::json report = nlohmann::json::parse(result.output);
  std::vector<nlohmann::json> rows;
  std::map<std::string, double> baselines;
  for (const nlohmann::json& row : report.at("measurements")) {
    EXPECT_EQ(row.at("right"), true) << row;
    if (row.at("backend") == backend) rows.push_back(row);
    if (row.at("backend") == "baseline")
      baselines[row.at("model")] = row.at("path_steps_per_second").at("median");
  }
  for (const nlohmann::json& row : rows) {
    if (!row.contains("times_baseline") || row.contains("cost_over_plain")) continue;
    EXPECT_DOUBLE_EQ(row.at("times_baseline"), row.at("path_steps_per_second").at("median").get<double>() /
                                                   baselines.at(row.at("model")));
  }
  return rows;
}

}  // namespace

TEST(Bench, ChecksEachPlainModelAndHoldsItAgainstTheBaseline) {
  const std::vector<nlohmann::json> rows = measurements_of("reference");
  EXPECT_EQ(rows.size(), 5);
  for (const nlohmann::json& row : rows) EXPECT_TRUE(row.at("times_baseline").is_number()) << row;
}

TEST(MachineCode, TheStepLoopIsTheLongestThatHoldsNoOther) {
  const StepLoop loop = step_loop_in(R"(
.L_x_0:
        /*0000*/                   STL [R1], R2 ;
.L_x_1:
        /*0010*/              @!P0 BRA `(.L_x_1) ;
.L_x_2:
        /*0020*/                   FFMA.FTZ R4, R1, R2, R3 ;
        /*0030*/               @P1 MUFU.EX2 R4, R4 ;
        /*0040*/               @P0 BRA `(.L_x_2) ;
        /*0050*/               @P0 BRA `(.L_x_3) ;
        /*0060*/                   BRA `(.L_x_0) ;
.L_x_3:
        /*0070*/                   EXIT ;)");
  EXPECT_THAT(loop, ::testing::FieldsAre(3, 1, 1, 1));
}

TEST_F(EmulatedCuda, BenchCountsInstructionsAndReportsNoTime) {
  const std::vector<nlohmann::json> rows = measurements_of("cuda");
  EXPECT_EQ(rows.size(), 7);
  for (const nlohmann::json& row : rows) {
    EXPECT_FALSE(row.contains("path_steps_per_second")) << row;
    EXPECT_GT(row.at("instructions_per_path_step").get<double>(), 10) << "Philox alone takes more";
    if (row.at("model").get<std::string>().starts_with("holling2+")) {
      // A warp meets a jump in over a quarter of its steps, and takes each of those twice.
      EXPECT_LE(row.at("cost_over_plain").get<double>(), 2) << row;
      EXPECT_GE(row.at("lane_efficiency").get<double>(), 0.8) << row;
    }
  }
}

}  // namespace brink::test
