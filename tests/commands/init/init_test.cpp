#include "tests/support/fixtures.hpp"

namespace brink::test {

TEST(Init, WritesAStudyThatRunsForEveryShippedModel) {
  for (const ShippedModel& model : shipped_models()) {
    const Workspace here;
    ASSERT_EQ(here.brink({"init", model.name, "--out", "new"}).status, 0);
    EXPECT_EQ(Study::load(here / "new/model.json").to_json(), Study::load(model.name).to_json());
    const ProcessResult result =
        here.brink({"sweep", "new/study.json", "--backend", "cpu", "--figures", "none", "--set", "paths=1",
                    "--set", R"(time={"end": 0.1})", "--out", "out"});
    EXPECT_EQ(result.status, 0) << result.output;
    EXPECT_THAT(here.read("out/sweep.csv"), HasSubstr("invasion_rate")) << model.name;
  }
}

TEST(Init, RefersToAUsersOwnModelAndOverwritesNothing) {
  const Workspace here;
  here.write("my model.json", R"({"equations": ["dx = (1 - x)*dt"], "initial": {"x": 1}})");
  ASSERT_EQ(here.brink({"init", "my model.json", "--out", "a"}).status, 0);
  EXPECT_THAT(here.read("a/study.json"), HasSubstr("../my model.json"));
  EXPECT_EQ(here.brink({"explain", "a/study.json"}).status, 0);

  here.write("model.json", "precious");
  EXPECT_EQ(here.brink({"init"}).status, 2);
  EXPECT_EQ(here.read("model.json"), "precious");
  EXPECT_FALSE(std::filesystem::exists(here / "study.json"));
}

TEST(Init, ReplacesNoLinkEvenToNowhere) {
  const Workspace here;
  std::filesystem::create_symlink("unmounted/study.json", here / "study.json");
  EXPECT_EQ(here.brink({"init"}).status, 2);
  EXPECT_TRUE(std::filesystem::is_symlink(here / "study.json"));
}

TEST(Init, RefusesWhatIsNoModelAndLeavesNoFile) {
  const Workspace here;
  here.write("old study.json", R"({"model": "holling2"})");
  for (const std::string given : {"old study.json", "holing2"}) {
    EXPECT_EQ(here.brink({"init", given, "--out", "new"}).status, 2) << given;
    EXPECT_FALSE(std::filesystem::exists(here / "new"));
  }
}

}  // namespace brink::test
