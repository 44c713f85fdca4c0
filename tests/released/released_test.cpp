#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/fixtures.hpp"

// Each format-N folder holds files as a release wrote them. They are never edited: later releases must open
// them.

namespace brink::test {
namespace {

const std::filesystem::path released = std::filesystem::path(BRINK_SOURCE_DIR) / "tests/released";

std::vector<std::filesystem::path> released_files(const std::string& ending) {
  std::vector<std::filesystem::path> found;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(released)) {
    if (entry.path().string().ends_with(ending)) found.push_back(entry.path());
  }
  EXPECT_FALSE(found.empty());
  return found;
}

void expect_kept(const nlohmann::json& stored, const nlohmann::json& now) {
  const nlohmann::json values = stored.flatten();
  const nlohmann::json kept = now.flatten();
  for (const auto& [path, value] : values.items()) {
    if (!path.starts_with("/run/") && !path.ends_with("/format")) {
      EXPECT_EQ(kept.value(path, nlohmann::json("lost")), value) << path;
    }
  }
}

void expect_columns(const Table& table, const std::string& stored_csv) {
  std::istringstream header(stored_csv.substr(0, stored_csv.find('\n')));
  for (std::string name; std::getline(header, name, ',');) EXPECT_TRUE(table.has(name)) << name;
}

}  // namespace

TEST(Released, RecordsOpenWholeAndRunAgainWithTheirColumnsAndKeys) {
  const std::map<std::string, Result (*)(const Study&, const RunOptions&)> commands = {
      {"sweep", sweep}, {"boundary", boundary}, {"optimize", optimize}, {"simulate", simulate}};
  for (const std::filesystem::path& record : released_files("run.json")) {
    SCOPED_TRACE(record.string());
    const nlohmann::json stored = nlohmann::json::parse(read_file(record).value_or(""));
    const Result result =
        commands.at(stored.at("run").at("command"))(Study::load(record), {.backend = "reference"});
    const nlohmann::json now = nlohmann::json::parse(result.record);
    expect_kept(stored, now);
    for (const auto& fact : stored.at("run").items())
      EXPECT_TRUE(now.at("run").contains(fact.key())) << fact.key();
    for (const auto& entry : std::filesystem::directory_iterator(record.parent_path())) {
      if (entry.path().extension() != ".csv") continue;
      expect_columns(result.table(entry.path().stem().string()), read_file(entry.path()).value_or(""));
    }
  }
}

TEST(Released, AFolderOfSavedWorkIsStillKnownAsItsStudys) {
  for (const std::filesystem::path& checkpoint : released_files(".checkpoint")) {
    const std::filesystem::path folder = checkpoint.parent_path();
    EXPECT_EQ(folder_for(Study::load(folder / "study.json"), folder), folder);
    EXPECT_NE(folder_for(Study::load(folder / "study.json", {"seed=99"}), folder), folder);
  }
}

}  // namespace brink::test
