#pragma once

#include "host/run/monitor.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

// Runs one study again and again under some hardship, and compares the result with that of an easy run.
class Reruns {
 public:
  Reruns(std::string command, const std::string& study, std::string backend)
      : command_(std::move(command)), backend_(std::move(backend)) {
    here_.write("study.json", study);
    EXPECT_EQ(run("warm-up").status, 0);
    const Stopwatch clock;
    const ProcessResult easy = run("easy", {}, {"--threads", "1"});
    seconds_ = clock.seconds();
    EXPECT_EQ(easy.status, 0) << easy.output;
  }

  const Workspace& here() const { return here_; }

  ProcessResult run(const std::string& out, const std::vector<std::string>& before = {},
                    std::vector<std::string> more = {}) const {
    more.insert(more.begin(), {command_, "study.json", "--backend", backend_, "--out", out});
    return here_.brink(more, before);
  }

  // Sends the signal at this share of the easy run's time.
  ProcessResult run_until(const std::string& out, const std::string& signal, double share) const {
    return run(out,
               {"timeout", "--preserve-status", "--foreground", "-s", signal, std::to_string(share * seconds_)},
               {"--threads", "1"});
  }

  // Returns the share of the work that the run found already done.
  double expect_same_bytes(const std::string& out, const std::vector<std::string>& before = {},
                           const std::vector<std::string>& more = {}) const {
    if (std::filesystem::exists(here_ / (out + "/" + table()))) expect_whole(out);
    const ProcessResult result = run(out, before, more);
    EXPECT_EQ(result.status, 0) << result.output;
    expect_whole(out);
    EXPECT_THAT(checkpoint_in(out), ::testing::IsEmpty());
    return recorded(out, "resumed_path_steps") / recorded(out, "path_steps");
  }

  double recorded(const std::string& out, const std::string& key) const {
    const std::string record = here_.read(out + "/run.json");
    return std::stod(record.substr(record.find("\"" + key + "\":") + key.size() + 3));
  }

  std::string checkpoint_in(const std::string& out) const {
    for (const auto& entry : std::filesystem::directory_iterator(here_ / out)) {
      if (entry.path().extension() == ".checkpoint") return out + "/" + entry.path().filename().string();
    }
    return "";
  }

  std::string table() const { return command_ == "optimize" ? "optimum.csv" : command_ + ".csv"; }

 private:
  void expect_whole(const std::string& out) const {
    EXPECT_EQ(here_.read(out + "/" + table()), here_.read("easy/" + table())) << out;
  }

  Workspace here_;
  std::string command_;
  std::string backend_;
  double seconds_ = 0;
};

// On this machine alone: shared memory between ranks, and the loopback for the launcher. From version 5 the
// launcher refuses to be held to the loopback, but on one machine it has no other launcher to call.
inline std::vector<std::string> mpirun(const std::vector<std::string>& rest) {
  std::vector<std::string> command = {"timeout", "300", "mpirun", "--allow-run-as-root", "--oversubscribe"};
  command.insert(command.end(), {"--bind-to", "none", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"});
  if (::testing::Value(run_process({"mpirun", "--version"}).output,
                       ::testing::ContainsRegex(R"(\) [1-4]\.)"))) {
    command.insert(command.end(), {"--mca", "oob_tcp_if_include", "lo"});
  }
  command.insert(command.end(), rest.begin(), rest.end());
  return command;
}

// Each takes about half a second on one core, in many units.
inline const std::string one_point_study = R"({"model": "leslie-gower", "time": {"end": 20}, "paths": 40000})";
inline const std::string sweep_study = R"({"model": "leslie-gower", "time": {"end": 20}, "paths": 64,
                                           "sweep": {"E": {"from": 0, "to": 0.8, "count": 1500}}})";
inline const std::string eventful_study = R"json({"model": "catastrophes", "time": {"end": 10}, "paths": 64,
    "impulses": [{"every": 0.7, "set": {"y": "y + 0.1*y(t - 0.25)"}}],
    "sweep": {"lambda": {"from": 0, "to": 2, "count": 1000}}})json";
inline const std::string boundary_study = R"({"model": "holling2", "invaders": ["y"], "paths": 500,
    "time": {"end": 200, "step": 0.02, "burn_in": 50}, "sweep": {"sigma1": [0.3, 0.6, 0.9, 1]},
    "boundary": {"parameter": "sigma2", "from": 0, "to": 2, "tolerance": 0.001}})";

}  // namespace brink::test
