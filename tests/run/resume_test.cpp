#include "host/output/result_folder.hpp"
#include "host/run/saved_records.hpp"
#include "tests/support/reruns.hpp"

namespace brink::test {

class Killed : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(During, Killed, ::testing::Values("sweep", "boundary"),
                         [](const auto& named) { return named.param; });

TEST_P(Killed, AtTwentyMomentsTheNextRunGivesTheSameBytes) {
  const Reruns runs(GetParam(), GetParam() == "sweep" ? sweep_study : boundary_study, "cpu");
  int partly_done = 0;
  for (int moment = 1; moment <= 20; ++moment) {
    const std::string out = "killed" + std::to_string(moment);
    runs.run_until(out, "KILL", moment / 21.0);
    // Without gnuplot on its path, the second run is quicker.
    const double share = runs.expect_same_bytes(
        out, {"PATH=/nowhere", "BRINK_CXX=" + find_program("c++").value().string()}, {"--threads", "5"});
    partly_done += share > 0 ? 1 : 0;
  }
  EXPECT_GT(partly_done, 0) << "no run found any work to resume";
}

// A full disk stops a run at a known place, which a signal cannot.
class Resume : public ::testing::Test {
 protected:
  static ProcessResult run_out_of_space(const Reruns& runs, const std::string& out) {
    return runs.run(out, {"prlimit", "--fsize=100000"}, {"--threads", "1"});
  }
};

TEST_F(Resume, AfterAFullDiskOrDamageOnlyTheLostWorkIsDoneAgain) {
  const Reruns runs("sweep", sweep_study, "cpu");
  const ProcessResult full = run_out_of_space(runs, "full");
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.output, AllOf(HasSubstr("cannot write"), HasSubstr("run the same command")));
  EXPECT_FALSE(std::filesystem::exists(runs.here() / "full/sweep.csv"));
  const std::string name = std::filesystem::path(runs.checkpoint_in("full")).filename();
  const std::string saved = runs.here().read("full/" + name);
  const double whole = runs.expect_same_bytes("full");
  EXPECT_GT(whole, 0.1);

  std::string flipped = saved;
  flipped[saved.size() / 3] ^= 1;
  runs.here().write("flipped/" + name, flipped);
  runs.here().write("truncated/" + name, saved.substr(0, saved.size() / 2));
  runs.here().write("headless/" + name, "rubbish" + saved.substr(7));
  runs.here().write("empty/" + name, "");
  EXPECT_THAT(runs.expect_same_bytes("flipped"), AllOf(::testing::Lt(whole), ::testing::Gt(whole / 2)));
  EXPECT_THAT(runs.expect_same_bytes("truncated"), AllOf(::testing::Lt(0.6 * whole), ::testing::Gt(0)));
  EXPECT_EQ(runs.expect_same_bytes("headless"), whole);
  EXPECT_EQ(runs.expect_same_bytes("empty"), 0);
}

TEST_F(Resume, WorkFromAnotherStudyOrTargetIsNeverMixedIn) {
  const Reruns runs("sweep", sweep_study, "cpu");
  run_out_of_space(runs, "own");
  runs.run("other", {"prlimit", "--fsize=100000"}, {"--set", "seed=2"});
  const std::string foreign = runs.here().read(runs.checkpoint_in("other"));
  EXPECT_EQ(runs.run("other").status, 2);
  EXPECT_EQ(runs.expect_same_bytes("other", {}, {"--overwrite"}), 0);

  // Even under this run's own name and header.
  const std::size_t header = encode_header({}).size();
  runs.here().write(runs.checkpoint_in("own"),
                    runs.here().read(runs.checkpoint_in("own")).substr(0, header) + foreign.substr(header));
  EXPECT_EQ(runs.expect_same_bytes("own"), 0);

  const ProcessResult reference =
      runs.here().brink({"sweep", "study.json", "--backend", "reference", "--out", "mixed"}, {"timeout", "1"});
  EXPECT_THAT(reference.output, HasSubstr("stopped on request"));
  EXPECT_EQ(runs.expect_same_bytes("mixed"), 0);
}

TEST_F(Resume, ASignalSavesAndStopsEachCommand) {
  const Workspace here;
  here.write("study.json",
             R"({"model": "leslie-gower", "paths": 1e8, "invaders": ["x"], "time": {"end": 100, "burn_in": 20},
      "boundary": {"parameter": "E", "from": 0, "to": 1, "tolerance": 1e-3, "budget": 1e15},
      "optimize": {"maximize": "yield", "parameter": "E", "from": 0, "to": 1, "budget": 1e15}})");
  // The signal comes once the run has begun, however long that takes.
  here.write("signal", R"sh(signal=$1 out=$2
      shift 2
      "$@" &
      until [ -n "$(find "$out" -name '*.checkpoint' 2>/dev/null)" ]; do sleep 0.02; done
      kill -s "$signal" $!
      wait $!)sh");
  for (const auto& [command, signal] :
       {std::pair<std::string, std::string>{"sweep", "INT"}, {"boundary", "TERM"}, {"optimize", "TERM"}}) {
    const ProcessResult result = here.brink({command, "study.json", "--backend", "reference", "--out", command},
                                            {"timeout", "300", "sh", "signal", signal, command});
    EXPECT_EQ(result.status, 1) << result.output;
    EXPECT_THAT(result.output, AllOf(HasSubstr("stopped on request"), HasSubstr("saved in " + command)));
  }
}

TEST_F(Resume, AnOptimumIsResumedToo) {
  const Reruns runs("optimize",
                    R"({"model": "leslie-gower", "paths": 64, "time": {"end": 60, "step": 0.05, "burn_in": 30},
      "sweep": {"b": {"from": 0.4, "to": 0.8, "count": 8}},
      "optimize": {"maximize": "yield", "parameter": "E", "from": 0, "to": 1, "tolerance": 0.02}})",
                    "cpu");
  EXPECT_EQ(runs.run("out", {"prlimit", "--fsize=100000"}).status, 1);
  EXPECT_GT(runs.expect_same_bytes("out"), 0);
}

TEST(ResultFolders, KeepAnotherStudysResultsUnlessAsked) {
  const Workspace here;
  const std::vector<std::string> first = {"sweep", "holling2", "--backend", "reference",
                                          "--set", "paths=2",  "--out",     "out"};
  std::vector<std::string> second = first;
  second[5] = "paths=3";
  ASSERT_EQ(here.brink(first).status, 0);
  const std::string kept = here.read("out/sweep.csv");
  EXPECT_EQ(here.brink(first).status, 0);
  const ProcessResult refused = here.brink(second);
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.output, HasSubstr("--overwrite"));
  EXPECT_EQ(here.read("out/sweep.csv"), kept);

  std::vector<std::string> other_command = first;
  other_command[0] = "simulate";
  ASSERT_EQ(here.brink(other_command).status, 0);
  ASSERT_TRUE(std::filesystem::exists(here / "out/paths.csv"));
  here.write("out/notes.txt", "the user's own");
  second.emplace_back("--overwrite");
  EXPECT_EQ(here.brink(second).status, 0);
  EXPECT_NE(here.read("out/sweep.csv"), kept);
  EXPECT_FALSE(std::filesystem::exists(here / "out/paths.csv"));
  EXPECT_EQ(here.read("out/notes.txt"), "the user's own");
}

TEST(ResultFolders, AreNumberedWhenNoneIsNamed) {
  const Workspace here;
  for (const std::string paths : {"1", "2", "1", "3", "2"}) {
    EXPECT_THAT(here.brink({"sweep", "holling2", "--backend", "reference", "--set", "paths=" + paths}).output,
                HasSubstr(paths == "1" ? "holling2-results/" : "holling2-results-" + paths + "/"));
  }
}

TEST(ResultFolders, AreHeldByOneRunAtATime) {
  const Workspace here;
  const std::vector<std::string> command = {"sweep", "holling2",      "--backend", "reference",
                                            "--set", "time.end=0.01", "--out",     "out"};
  {
    const ResultFolder held(here / "out", Study::load("holling2", {"time.end=0.01"}), false);
    const ProcessResult second = here.brink(command);
    EXPECT_EQ(second.status, 1);
    EXPECT_THAT(second.output, HasSubstr("another run"));
  }
  EXPECT_EQ(here.brink(command).status, 0);
}

TEST(KernelCache, IsPrivateAndRebuildsADamagedEntry) {
  namespace fs = std::filesystem;
  const Workspace here;
  const auto swept = [&] {
    const ProcessResult result =
        here.brink({"sweep", "holling2", "--backend", "cpu", "--set", "time.end=1", "--out", "out"},
                   {"BRINK_CACHE_DIR=" + (here / "cache").string()});
    EXPECT_EQ(result.status, 0) << result.output;
    return here.read("out/sweep.csv");
  };
  const std::string first = swept();
  EXPECT_EQ(fs::status(here / "cache/kernels").permissions(), fs::perms::owner_all);
  const std::string entry = fs::directory_iterator(here / "cache/kernels")->path();
  const std::string sound = read_file(entry).value();
  write_file(entry, sound.substr(0, sound.size() / 2));
  EXPECT_EQ(swept(), first);
  EXPECT_EQ(read_file(entry).value().size(), sound.size());

  // A cache that others can write is neither read nor written.
  write_file(entry, "planted");
  fs::permissions(here / "cache/kernels", fs::perms::all);
  EXPECT_EQ(swept(), first);
  EXPECT_EQ(read_file(entry), "planted");
}

}  // namespace brink::test
