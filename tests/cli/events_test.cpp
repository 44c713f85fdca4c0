#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

// The last event of each kind.
std::map<std::string, nlohmann::json> events_in(const std::string& text) {
  std::map<std::string, nlohmann::json> events;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const nlohmann::json event = nlohmann::json::parse(line);
    events[event.at("kind")] = event;
  }
  return events;
}

}  // namespace

TEST(EventLog, GivesWarningsAndWhereEachTableWentWithItsTypes) {
  const Workspace here;
  here.write("study.brink", "dx = x(1 - x) dt + s x dB\ns = 0.5, x(0) = 1\npaths: 4\ntime: end 1\n");
  here.write("out/density.csv", "mine");
  const ProcessResult run = here.brink({"simulate", "study.brink", "--backend", "reference", "--out", "out",
                                        "--figures", "none", "--events", "log"});
  ASSERT_EQ(run.status, 0) << run.output;
  const auto events = events_in(here.read("log"));
  EXPECT_THAT(events.at("warning").at("text").get<std::string>(),
              ::testing::StartsWith("kept out/density.csv"));
  const nlohmann::json& result = events.at("result");
  EXPECT_THAT(run.output, HasSubstr(result.at("summary").get<std::string>()));
  EXPECT_EQ(result.at("methods"), here.read("out/methods.md"));
  EXPECT_EQ(result.at("record"), nlohmann::json::parse(here.read("out/run.json")));
  const nlohmann::json& density = result.at("tables").at(2);
  EXPECT_EQ(density.at("name"), "density");
  EXPECT_EQ(density.at("file"), "out/density.new.csv");
  EXPECT_EQ(density.at("columns").at(0), nlohmann::json({{"name", "species"}, {"type", "text"}}));
  EXPECT_EQ(density.at("columns").at(1).at("type"), "real");
}

TEST(EventLog, AppendsAnErrorInTheCallersLanguage) {
  const Workspace here;
  EXPECT_EQ(here.brink({"explain", "holling2", "--latex", "--events", "log"}).status, 0);
  EXPECT_EQ(
      here.brink({"sweep", "holling2", "--set", "paths=-1", "--events", "log"}, {"BRINK_CALLER=r"}).status, 2);
  const auto events = events_in(here.read("log"));
  EXPECT_THAT(events.at("result").at("summary").get<std::string>(), HasSubstr("begin{align}"));
  EXPECT_THAT(events.at("error").at("text").get<std::string>(), ::testing::StartsWith("argument paths"));
  EXPECT_EQ(here.brink({"doctor", "--events", "no/folder"}).status, 1);
}

}  // namespace brink::test
