#include <nlohmann/json.hpp>

#include "tests/support/fixtures.hpp"

namespace brink::test {

class Commands : public ::testing::Test {
 protected:
  void SetUp() override {
    here_.write("study.json", R"({"model": "leslie-gower", "time": {"end": 20, "burn_in": 5}, "paths": 2100,
                                  "sweep": {"sigma1": {"from": 0, "to": 2, "count": 5}, "E": [0, 0.1, 0.7]}})");
  }

  std::string csv_from(std::vector<std::string> arguments, const std::vector<std::string>& before = {}) {
    const std::string out = "out" + std::to_string(++runs_);
    arguments.insert(arguments.end(), {"--out", out});
    const ProcessResult result = here_.brink(arguments, before);
    EXPECT_EQ(result.status, 0) << result.output;
    return here_.read(out + "/sweep.csv");
  }

  Workspace here_;
  int runs_ = 0;
};

TEST_F(Commands, SweepWritesItsColumnsRecordAndPicture) {
  const std::string csv = csv_from({"sweep", "study.json", "--backend", "cpu"});
  EXPECT_THAT(
      csv,
      ::testing::StartsWith(
          "sigma1,E,paths,failed,x_mean,x_mean_se,x_final,x_final_se,x_extinct,x_extinct_lo,x_extinct_hi,"
          "x_extinct_time,y_mean,y_mean_se,y_final,y_final_se,y_extinct,y_extinct_lo,y_extinct_hi,"
          "y_extinct_time,pressure_mean,pressure_mean_se,yield_mean,yield_mean_se,x_extinct_median,x_lifetime,"
          "x_lifetime_lo,x_lifetime_hi,y_extinct_median,y_lifetime,y_lifetime_lo,y_lifetime_hi\n0,0,2100,0,"));
  EXPECT_THAT(csv, ::testing::ContainsRegex("\n0,0.1,2100.*\n0,0.7,2100.*\n0.5,0,2100"));
  EXPECT_THAT(here_.read("out1/sweep.png"), HasSubstr("PNG"));
  EXPECT_THAT(here_.read("out1/run.json"), AllOf(HasSubstr(R"("backend": "cpu")"), HasSubstr(version())));
}

TEST_F(Commands, TheRecordRunsAgainAsTheSameStudy) {
  const std::string first =
      csv_from({"sweep", "study.json", "--set", "b=2*c", "--set", "seed=18446744073709551615"});
  EXPECT_EQ(csv_from({"sweep", "out1/run.json"}), first);
}

TEST_F(Commands, ThreadsChangeNoByte) {
  const std::string first = csv_from({"sweep", "study.json", "--backend", "cpu", "--threads", "1"});
  EXPECT_EQ(csv_from({"sweep", "study.json", "--backend", "cpu", "--threads", "2"}), first);
  EXPECT_EQ(csv_from({"sweep", "study.json", "--backend", "cpu", "--threads", "7"}), first);
}

TEST_F(Commands, SettingASweptParameterRemovesItsAxis) {
  EXPECT_THAT(csv_from({"sweep", "--set", "sigma1=0.5", "study.json", "--set", "paths=1e2"}),
              ::testing::StartsWith("E,paths,"));
}

TEST_F(Commands, AFaultInASettingNamesTheFlag) {
  const ProcessResult result = here_.brink({"sweep", "study.json", "--set", "time.step=-1"});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.output, HasSubstr("--set: time.step"));
  EXPECT_EQ(here_.brink({"sweep", "study.json", "--set", "paths"}).status, 2);
  EXPECT_EQ(here_.brink({"sweep", "study.json", "--backend", "gpu"}).status, 2);
  EXPECT_EQ(here_.brink({"sweep", "study.json", "--frobnicate"}).status, 2);
  EXPECT_EQ(here_.brink({"sweep", "absent.json"}).status, 2);
}

TEST(Settings, AFaultInAnyLevelThatASettingAddsNamesTheFlag) {
  for (const std::string setting : {"zzz.a=1", "time.zzz.a=1", "boundary.from=0", "zzz=1"}) {
    EXPECT_THAT(refusal_of([&] { Study::parse(R"({"model": "holling2", "time": {}})", {setting}); }),
                ::testing::StartsWith("--set: "));
  }
  EXPECT_THAT(
      refusal_of([] { Study::parse(R"({"model": "holling2", "time": {"end": -1}})", {"time.step=1"}); }),
      ::testing::StartsWith("study: time.end"));
}

TEST(Record, KeepsTheLastRunOfEachCommandWhoseFilesAreInTheFolder) {
  const Workspace here;
  const auto commands_after = [&](const std::string& command, const std::string& seed) {
    const ProcessResult result =
        here.brink({command, "holling2", "--backend", "reference", "--set", "paths=2", "--set", "time.end=1",
                    "--set", "seed=" + seed, "--out", "out", "--overwrite"},
                   {"PATH=/nowhere"});
    EXPECT_EQ(result.status, 0) << result.output;
    const nlohmann::json run = nlohmann::json::parse(here.read("out/run.json")).at("run");
    std::string commands;
    for (const nlohmann::json& earlier : run.at("earlier"))
      commands += earlier.at("command").get<std::string>() + " ";
    return commands + run.at("command").get<std::string>();
  };
  EXPECT_EQ(commands_after("sweep", "1"), "sweep");
  EXPECT_EQ(commands_after("simulate", "1"), "sweep simulate");
  EXPECT_EQ(commands_after("simulate", "1"), "sweep simulate");
  EXPECT_EQ(commands_after("sweep", "1"), "simulate sweep");
  EXPECT_EQ(commands_after("sweep", "2"), "sweep");
}

TEST_F(Commands, ACopiedModelIsFoundBesideItsStudy) {
  here_.write("project/mine.json", here_.brink({"models", "holling2"}).output);
  here_.write("project/study.json", R"({"model": "mine.json", "time": {"end": 1}})");
  EXPECT_EQ(csv_from({"sweep", "project/study.json"}), csv_from({"sweep", "holling2", "--set", "time.end=1"}));
}

TEST_F(Commands, HelpVersionAndModelsSayWhatTheyShould) {
  EXPECT_THAT(here_.brink({"--help"}).output, AllOf(HasSubstr("Examples:"), HasSubstr("crosscheck")));
  EXPECT_THAT(here_.brink({"sweep", "--help"}).output, HasSubstr("brink sweep study.json"));
  EXPECT_EQ(here_.brink({"--version"}).output, std::string("brink ") + version() + "\n");
  EXPECT_THAT(here_.brink({"models"}).output, AllOf(HasSubstr("holling2"), HasSubstr("leslie-gower")));
  EXPECT_EQ(here_.brink({"models", "nothing"}).status, 2);
}

TEST_F(Commands, WithoutAGpuThatBackEndSaysWhyAndIsNeverSaidToAgree) {
  const std::vector<std::string> no_gpu = {"CUDA_VISIBLE_DEVICES=", "PTXRUN_DEVICES=0"};
  const ProcessResult sweep = here_.brink({"sweep", "study.json", "--backend", "cuda", "--out", "out"}, no_gpu);
  EXPECT_EQ(sweep.status, 1);
  EXPECT_THAT(sweep.output, ::testing::ContainsRegex("cannot run: .*(driver|GPU|without CUDA)"));
  EXPECT_FALSE(std::filesystem::exists(here_ / "out"));
  const ProcessResult check = here_.brink({"crosscheck", "holling2"}, no_gpu);
  EXPECT_EQ(check.status, 0);
  EXPECT_THAT(check.output,
              AllOf(::testing::ContainsRegex("cuda +NOT CHECKED"), HasSubstr("1 of 1 comparisons")));
  EXPECT_EQ(here_.brink({"crosscheck", "holling2", "--backend", "cuda"}, no_gpu).status, 1);
}

TEST_F(Commands, WithoutACompilerTheReferenceStandsIn) {
  const ProcessResult result =
      here_.brink({"sweep", "holling2", "--backend", "cpu", "--set", "paths=2"}, {"BRINK_CXX=/no/compiler"});
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.output, AllOf(HasSubstr("no C++ compiler"), HasSubstr("on the reference back end")));
}

TEST_F(Commands, CrosscheckFailsOnAMiscompiledKernel) {
  here_.write("cxx", "#!/bin/sh\nsed -i 's/noise.dw.1./noise.dw[0]/' model.cpp\nexec c++ \"$@\"\n");
  std::filesystem::permissions(here_ / "cxx", std::filesystem::perms::owner_all);
  const ProcessResult result = here_.brink({"crosscheck", "holling2", "--backend", "cpu"}, {"BRINK_CXX=./cxx"});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.output, AllOf(HasSubstr("DISAGREES"), ::testing::ContainsRegex("path [0-9]+, y")));
}

TEST_F(Commands, OlderInstructionSetsAgreeToo) {
#if defined(__x86_64__)
  const std::string with_avx2 = __builtin_cpu_supports("avx2") ? "haswell" : "x86-64-v2";
  const std::vector<std::string> targets = {with_avx2, "x86-64"};
#else
  const std::vector<std::string> targets = {"armv8-a"};
#endif
  for (const std::string& target : targets) {
    for (const char* model : {"leslie-gower", "ratio-holling4", "catastrophes"}) {
      const ProcessResult result =
          here_.brink({"crosscheck", model, "--backend", "cpu"}, {"BRINK_MARCH=" + target});
      EXPECT_EQ(result.status, 0) << result.output;
    }
  }
}

TEST(Progress, IsReportedUntilTheCallerStopsTheRun) {
  std::vector<double> shares;
  RunOptions options{.backend = "cpu"};
  options.on_progress = [&](const brink::Progress& progress) {
    if (progress.stage.empty()) shares.push_back(progress.share);
  };
  options.should_stop = [&] { return shares.size() == 3; };
  EXPECT_THROW(sweep(Study::load("holling2", {"paths=1e9"}), options), Interrupted);
  ASSERT_EQ(shares.size(), 3);
  EXPECT_LT(shares[0], shares[2]);
}

}  // namespace brink::test
