#include <nlohmann/json.hpp>

#include "host/output/file_ledger.hpp"
#include "host/output/result_folder.hpp"
#include "host/support/hash.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class UsersFiles : public ::testing::Test {
 protected:
  // Runs a tiny study into "out", and returns what brink printed.
  std::string run(const std::string& command, std::vector<std::string> more = {},
                  const std::vector<std::string>& before = {}, int status = 0) const {
    here_.write("study.brink",
                "dx = x(1 - x) dt + s x dB\ns = 0.5, x(0) = 1\nsweep: s = 0.2, 0.4\npaths: 4\n"
                "time: end 1, step 0.1\n");
    more.insert(more.begin(), {command, "study.brink", "--backend", "reference", "--out", "out"});
    const ProcessResult result = here_.brink(more, before);
    EXPECT_EQ(result.status, status) << result.output;
    return result.output;
  }
  std::string run_another_study() const { return run("sweep", {"--set", "seed=2", "--overwrite"}); }

  std::string read(const std::string& name) const { return here_.read("out/" + name); }
  void write(const std::string& name, const std::string& text) const { here_.write("out/" + name, text); }
  nlohmann::json listed(const std::string& record = "run.json") const {
    return nlohmann::json::parse(read(record)).at("run").at("files");
  }
  // In alphabetical order, with spaces between.
  std::string names() const {
    std::set<std::string> all;
    for (const auto& entry : std::filesystem::directory_iterator(here_ / "out"))
      all.insert(entry.path().filename());
    std::string text;
    for (const std::string& name : all) text += (text.empty() ? "" : " ") + name;
    return text;
  }
  // Makes the folder one of a release that kept no hashes.
  void forget_hashes() const {
    nlohmann::ordered_json record = nlohmann::ordered_json::parse(read("run.json"));
    record["run"].erase("files");
    write("run.json", record.dump(2));
  }

  const std::string plain_sweep_ = "methods.md run.json sweep.csv sweep.gp sweep.png";
  Workspace here_;
};

TEST_F(UsersFiles, BrinksOwnAreListedAndReplacedInSilence) {
  run("sweep");
  const std::string first = read("sweep.csv");
  EXPECT_THAT(run_another_study(), Not(HasSubstr("kept")));
  EXPECT_NE(read("sweep.csv"), first);
  EXPECT_EQ(names(), plain_sweep_);
  EXPECT_EQ(listed().size(), 5);
  for (const std::string name : {"methods.md", "sweep.csv", "sweep.gp", "sweep.png"})
    EXPECT_EQ(listed().at(name), hex(digest_of(read(name)))) << name;
}

TEST_F(UsersFiles, AUsersMethodsStayAndBrinksGoBeside) {
  write("methods.md", "mine");
  write("methods.new.md", "mine too");
  for (int time = 0; time < 2; ++time) {
    EXPECT_THAT(run("sweep"), AllOf(HasSubstr("kept out/methods.md"), HasSubstr("wrote out/methods.new2.md")));
    EXPECT_EQ(names(), "methods.md methods.new.md methods.new2.md run.json sweep.csv sweep.gp sweep.png");
  }
  EXPECT_EQ(read("methods.md"), "mine");
  EXPECT_EQ(read("methods.new.md"), "mine too");
  EXPECT_THAT(read("methods.new2.md"), HasSubstr("seed 1"));

  std::filesystem::remove(here_ / "out/methods.md");
  run("sweep");
  EXPECT_EQ(names(), "methods.md methods.new.md run.json sweep.csv sweep.gp sweep.png");
}

TEST_F(UsersFiles, AnEditedScriptAndItsPictureStayAndTheNewScriptSparesThem) {
  run("sweep");
  write("sweep.gp", "edited");
  write("sweep.png", "redrawn");
  EXPECT_THAT(run_another_study(), AllOf(HasSubstr("kept out/sweep.gp"), HasSubstr("kept out/sweep.png")));
  const std::string picture = read("sweep.new.png");
  EXPECT_THAT(picture, HasSubstr("PNG"));
  std::filesystem::remove(here_ / "out/sweep.new.png");
  EXPECT_EQ(run_process({"gnuplot", "--default-settings", "sweep.new.gp"}, here_ / "out").status, 0);
  EXPECT_TRUE(read("sweep.new.png") == picture);
  EXPECT_EQ(read("sweep.gp"), "edited");
  EXPECT_EQ(read("sweep.png"), "redrawn");
}

TEST_F(UsersFiles, WithoutGnuplotOnlyBrinksOldPictureGoes) {
  const std::vector<std::string> no_gnuplot = {"PATH=/nowhere", "BRINK_PYTHON="};
  run("sweep");
  const std::string script = read("sweep.gp");
  EXPECT_THAT(run("sweep", {}, no_gnuplot), AllOf(HasSubstr("gnuplot-nox"), HasSubstr("'gnuplot sweep.gp'")));
  EXPECT_EQ(names(), "methods.md run.json sweep.csv sweep.gp");
  EXPECT_EQ(read("sweep.gp"), script);
  write("sweep.png", "mine");
  EXPECT_THAT(run("sweep", {}, no_gnuplot), HasSubstr("kept out/sweep.png"));
  EXPECT_EQ(read("sweep.png"), "mine");
}

TEST_F(UsersFiles, APictureFromPythonIsListedToo) {
  here_.write("python", "#!/bin/sh\necho drawn > figure.png\n");
  std::filesystem::permissions(here_ / "python", std::filesystem::perms::owner_all);
  run("sweep", {}, {"PATH=/nowhere", "BRINK_PYTHON=" + (here_ / "python").string()});
  EXPECT_EQ(listed().at("sweep.png"), hex(digest_of("drawn\n")));
}

TEST_F(UsersFiles, OverwritingRemovesEveryCommandsResultsAndNothingElse) {
  run("simulate");
  run("sweep", {"--figures", "svg,json"});
  const std::vector<std::string> mine = {".notes.draft", "bands.csv", "boundary.csv", "sweep-mine.checkpoint",
                                         "sweep.pdf"};
  for (const std::string& name : mine) write(name, "mine");
  EXPECT_THAT(run_another_study(), AllOf(HasSubstr("kept out/bands.csv"), HasSubstr("kept out/boundary.csv")));
  EXPECT_EQ(names(),
            ".notes.draft bands.csv boundary.csv methods.md run.json sweep-mine.checkpoint sweep.csv sweep.gp "
            "sweep.pdf sweep.png");
  for (const std::string& name : mine) EXPECT_EQ(read(name), "mine") << name;
}

TEST_F(UsersFiles, AUsersOwnRunJsonStaysAndTheFolderStillKnowsItsStudy) {
  for (const std::string mine : {"no JSON", "[1]", R"({"model": "holling2", "run": {"command": "sweep"}})"}) {
    std::filesystem::remove_all(here_ / "out");
    write("run.json", mine);
    EXPECT_THAT(run("sweep", {"--figures", "none"}), HasSubstr("kept out/run.json"));
    run("sweep", {"--set", "seed=2"}, {}, 2);
    run("sweep", {"--set", "seed=2", "--overwrite", "--figures", "none"});
    EXPECT_EQ(names(), "methods.md run.json run.new.json sweep.csv");
    EXPECT_EQ(read("run.json"), mine);
    EXPECT_EQ(Study::load(here_ / "out/run.new.json").data().seed, 2);
  }
}

TEST_F(UsersFiles, AnEditedRecordStaysAndReachesNothingOutsideItsFolder) {
  run("sweep");
  here_.write("outside.csv", "mine");
  nlohmann::ordered_json record = nlohmann::ordered_json::parse(read("run.json"));
  record["run"]["files"]["../outside.csv"] = hex(digest_of("mine"));
  write("run.json", record.dump(2));
  run_another_study();
  EXPECT_THAT(run("sweep", {"--set", "seed=2"}), HasSubstr("the new one is run.new.json"));
  EXPECT_EQ(names(), "methods.md run.json run.new.json sweep.csv sweep.gp sweep.png");
  EXPECT_EQ(read("run.json"), record.dump(2));
  EXPECT_EQ(here_.read("outside.csv"), "mine");
}

TEST_F(UsersFiles, LinksAndFoldersAreNeverBrinks) {
  namespace fs = std::filesystem;
  run("sweep");
  const std::string table = read("sweep.csv");
  fs::rename(here_ / "out/sweep.csv", here_ / "moved.csv");
  fs::create_symlink("../moved.csv", here_ / "out/sweep.csv");
  fs::remove(here_ / "out/methods.md");
  fs::create_symlink("nowhere", here_ / "out/methods.md");
  fs::remove(here_ / "out/sweep.png");
  fs::create_directory(here_ / "out/sweep.png");
  run_another_study();
  EXPECT_TRUE(fs::is_symlink(here_ / "out/sweep.csv") && fs::is_symlink(here_ / "out/methods.md"));
  EXPECT_EQ(here_.read("moved.csv"), table);
  EXPECT_EQ(names(),
            "methods.md methods.new.md run.json sweep.csv sweep.gp sweep.new.csv sweep.new.png sweep.png");
}

TEST_F(UsersFiles, AnEditDuringTheRunIsSeen) {
  run("sweep");
  ResultFolder folder(here_ / "out", Study::load(here_ / "study.brink"), false);
  write("methods.md", "edited meanwhile");
  Result result{.record = R"({"run": {}})", .methods = "new"};
  EXPECT_THAT(folder.write(result, {}), ::testing::ElementsAre(HasSubstr("methods.new.md")));
  EXPECT_EQ(read("methods.md"), "edited meanwhile");
  EXPECT_EQ(read("run.json"), result.record);
}

TEST_F(UsersFiles, WhatAKilledRunWroteIsStillBrinks) {
  run("sweep");
  {
    FileLedger never_closed(here_ / "out");
    never_closed.add("methods.md", "of the killed run");
    never_closed.add("paths.csv", "of the killed run");
  }
  EXPECT_THAT(run_another_study(), Not(HasSubstr("kept")));
  EXPECT_EQ(names(), plain_sweep_);
}

TEST_F(UsersFiles, WithoutHashesTextIsCopiedEvenByALaterRun) {
  run("simulate");
  run("sweep");
  forget_hashes();
  write("sweep.gp", "edited");
  write("paths.gp", "edited too");
  write("sweep.pdf", "mine");
  EXPECT_THAT(run("sweep"), HasSubstr("kept the earlier sweep.gp as out/sweep.old.gp"));
  EXPECT_EQ(read("sweep.old.gp"), "edited");
  EXPECT_THAT(read("sweep.gp"), HasSubstr("set multiplot"));
  EXPECT_EQ(read("paths.gp"), "edited too");

  run_another_study();
  EXPECT_EQ(read("paths.old.gp"), "edited too");
  EXPECT_EQ(names(),
            "density.old.gp extinction.old.gp methods.md paths.old.gp run.json run.old.json sweep.csv sweep.gp "
            "sweep.old.gp sweep.pdf sweep.png");
}

}  // namespace brink::test
