#include <cmath>
#include <nlohmann/json.hpp>

#include "tests/support/fixtures.hpp"

namespace brink::test {

class UsersNames : public OnBackend {};
BRINK_ON_BACKENDS(UsersNames, "cpu", "cuda");

TEST_P(UsersNames, WordsOfCppAndOfTheKernelsAreOrdinaryNames) {
  const Table table = swept(R"j({"model": {
      "parameters": {"exp": 1, "Real": 0.5, "v1": 3, "__LINE__": 2, "NULL": 0, "threadIdx": 1},
      "equations": ["return = exp*exp(NULL)*threadIdx", "dint = return*int*dt", "d__x = -Real*__x*dt",
                    "dv0 = v1*v0*dt/__LINE__"],
      "initial": {"int": 1, "__x": 1, "v0": 1}, "observe": ["return"]},
    "sweep": {"exp": [1, 2]}, "paths": 2, "precision": "double", "time": {"end": 1}})j");
  EXPECT_EQ(table.number("exp", 1), 2);
  EXPECT_NEAR(table.number("return_mean", 1), 2, 1e-9);
  EXPECT_NEAR(table.number("int_final", 1), std::exp(2), 1e-9);
  EXPECT_NEAR(table.number("__x_final", 1), std::exp(-0.5), 1e-9);
  EXPECT_NEAR(table.number("v0_final", 1), std::exp(1.5), 1e-9);
}

TEST(UsersTitles, StayTextInPicturesAndRecords) {
  const std::string title =
      "it's \"q\" `touch made1` $(touch made2) @macro \\\n'; system 'touch made3'\n\"; system \"touch "
      "made4\"\n!touch made5\n";
  const Workspace here;
  here.write("lynx.json", nlohmann::json{{"model", "holling2"},
                                         {"title", title},
                                         {"paths", 4},
                                         {"time", {{"end", 0.5}}},
                                         {"sweep", {{"a", {1, 2, 3}}}}}
                              .dump());
  const ProcessResult run = here.brink({"sweep", "lynx.json", "--backend", "reference", "--out", "out"});
  ASSERT_EQ(run.status, 0) << run.output;
  for (const auto& file : std::filesystem::recursive_directory_iterator(here / "")) {
    EXPECT_THAT(file.path().filename().string(), Not(::testing::StartsWith("made")));
  }
  EXPECT_THAT(here.read("out/sweep.png"), ::testing::StartsWith("\x89PNG"));
  EXPECT_EQ(Study::load(here / "out/run.json").data().title, title);
}

}  // namespace brink::test
