#pragma once

#include <string>

#include "brink/run.hpp"
#include "host/outlook/outlook.hpp"
#include "host/output/result_folder.hpp"
#include "host/output/run_record.hpp"
#include "host/run/executor.hpp"
#include "host/session/checks.hpp"

namespace brink {

// One command's run, from opening the back end to writing the results. Begin it only when the input has passed
// every check, so that bad input leaves no file behind.
class Session {
 public:
  // `path_steps` is a guess at the work.
  Session(std::string command, const Study& study, const Problem& problem, const RunOptions& options,
          double path_steps);

  Executor& executor() { return executor_; }
  void warn(const std::string& warning);
  // A check that failed becomes a warning, and one that could not run a line of the summary.
  void record(const Check& check) { checks_.add(check); }
  void record(const std::vector<Check>& checks) {
    for (const Check& check : checks) record(check);
  }
  // Passes on its notes and warnings.
  void heed(const Outlook& outlook);
  // For run.json, where the step is not the problem's own.
  void record_step(double step, std::vector<StepBias> biases = {}) {
    step_ = step;
    step_biases_ = std::move(biases);
  }

  // Does the work. If that is stopped, it first writes what is known so far, under the table's name with
  // "-provisional".
  void unless_stopped(const std::function<void()>& work, const std::function<Table()>& known_so_far);

  // Adds the warnings and the record to a result, and writes it if the options name a folder.
  Result finish(Result result);

 private:
  void open_checkpoint(const std::string& fingerprint);
  void note(const std::string& text) const;
  void write(Result& result, ResultFolder& folder);

  std::string command_;
  const Study& study_;
  const RunOptions& options_;
  Stopwatch clock_;
  Executor executor_;
  std::optional<ResultFolder> folder_;
  std::optional<Checkpoint> checkpoint_;
  std::vector<std::string> warnings_;
  CheckLog checks_;
  const StudyData& as_run_;
  double step_;

  std::vector<StepBias> step_biases_;
};

}  // namespace brink
