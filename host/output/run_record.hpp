#pragma once

#include <string>
#include <vector>

#include "brink/study.hpp"

namespace brink {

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
};

// The text of run.json: the resolved study, with the facts of the run under the key "run".
// It keeps those of other commands from `earlier_record`, the file that it replaces.
std::string run_record(const Study& study, const RunFacts& facts, const std::string& earlier_record);

}  // namespace brink
