#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/fixtures.hpp"

// Each format-N folder holds files as a release wrote them. They are never edited: later releases must open
// them.

namespace brink::test {
namespace {

const std::filesystem::path released = std::filesystem::path(BRINK_SOURCE_DIR) / "tests/released";

const std::map<std::string, Result (*)(const Study&, const RunOptions&)> released_commands = {
    {"sweep", sweep},
    {"boundary", boundary},
    {"optimize", optimize},
    {"simulate", simulate},
    {"outcomes", outcomes}};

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
  for (const std::filesystem::path& record : released_files("run.json")) {
    SCOPED_TRACE(record.string());
    const nlohmann::json stored = nlohmann::json::parse(read_file(record).value_or(""));
    const Result result =
        released_commands.at(stored.at("run").at("command"))(Study::load(record), {.backend = "reference"});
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

TEST(Released, APlainTextStudyStillMeansWhatItsRecordSays) {
  for (const std::filesystem::path& study : released_files(".brink")) {
    const Result result = sweep(Study::load(study), {.backend = "reference"});
    expect_kept(nlohmann::json::parse(read_file(study.parent_path() / "run.json").value_or("")),
                nlohmann::json::parse(result.record));
    EXPECT_EQ(folder_for(Study::load(study), study.parent_path()), study.parent_path());
  }
}

TEST(Released, AFolderRunsAgainInPlaceAndKeepsWhatMayHaveBeenEdited) {
  for (const std::filesystem::path& record : released_files("run.json")) {
    SCOPED_TRACE(record.string());
    const Workspace here;
    std::filesystem::copy(record.parent_path(), here / "out");
    here.write("out/methods.md", "edited");
    const std::string stored = here.read("out/run.json");
    const Result result = released_commands.at(nlohmann::json::parse(stored).at("run").at("command"))(
        Study::load(here / "out/run.json"), {.backend = "reference", .out = here / "out"});
    for (const Table& table : result.tables) EXPECT_EQ(here.read("out/" + table.name + ".csv"), to_csv(table));
    for (const std::filesystem::path& file : result.files)
      EXPECT_THAT(file.filename().string(), Not(HasSubstr(".new")));
    EXPECT_EQ(here.read("out/methods.old.md"), "edited");
    EXPECT_EQ(here.read("out/run.old.json"), stored);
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
