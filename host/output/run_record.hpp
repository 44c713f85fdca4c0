#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "brink/study.hpp"

namespace brink {

// How far the step moves one column of a sweep, at one of its points.
struct StepBias {
  std::string column;
  std::int64_t row;
  double bias;
  double error;
};

// How often one check came out in one way.
struct CheckCount {
  std::string check;
  std::string outcome;
  std::string reason;  // of the first time
  std::int64_t count = 0;
};

struct RunFacts {
  std::string command;
  std::string backend;
  std::string device;
  int ranks = 1;
  int workers = 0;
  double seconds = 0;
  double compile_seconds = 0;
  double path_steps = 0;
  double resumed_path_steps = 0;  // the part that an earlier run had saved
  std::vector<std::string> warnings = {};
  double step = 0;  // these four are as the run had them, whoever chose
  double threshold = 0;
  std::string scheme = {};
  std::string precision = {};
  std::vector<StepBias> step_biases = {};
  std::vector<CheckCount> checks = {};
};

// The text of run.json: the resolved study, with the facts of the run under the key "run".
// It keeps those of other commands from `earlier_record`, the file that it replaces.
std::string run_record(const Study& study, const RunFacts& facts, const std::string& earlier_record);

}  // namespace brink
