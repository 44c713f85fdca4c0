#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "brink/errors.hpp"
#include "brink/figure.hpp"
#include "brink/study.hpp"
#include "brink/table.hpp"

namespace brink {

class Cluster;

const char* version();

struct Progress {
  std::string stage;  // such as "round 2", in a search
  double share = 0;   // of the stage; 0 throughout one that has no steps to count, such as "compiling"
  double seconds = 0;
};

// The callbacks are all called on the calling thread, and may be left empty.
struct RunOptions {
  std::string backend = "auto";  // auto, cuda, cpu or reference
  int threads = 0;               // 0 for every core that the process may use

  Cluster* cluster = nullptr;  // see brink/cluster.hpp

  // Where results are written, and unfinished work is saved. With no folder they are only returned.
  std::filesystem::path out = {};
  bool overwrite = false;  // replace another study's results there

  std::function<void(const Progress&)> on_progress = {};
  std::function<void(const std::string&)> on_warning = {};
  std::function<void(const std::string&)> on_note = {};
  // Asked several times a second. If it says yes, the run throws Interrupted.
  std::function<bool()> should_stop = {};

  std::vector<std::string> figures = {"png"};  // the kinds to draw in `out`: png, pdf or svg
};

struct Result {
  std::vector<Table> tables = {};  // the first is the command's main one
  std::vector<Figure> figures = {};
  std::vector<std::string> warnings = {};
  std::string summary = {};                       // a few lines for a person
  std::string record = {};                        // the text of run.json
  std::vector<std::filesystem::path> files = {};  // what was written
  bool passed = true;                             // false if a check that the command makes did not hold

  std::string methods = {};  // the text of methods.md: a paragraph for a paper

  // Throws std::out_of_range if there is none of this name.
  const Table& table(std::string_view name) const;
};

// A folder for RunOptions::out: the first of NAME, NAME-2, NAME-3, ... that holds no other study's results.
std::filesystem::path folder_for(const Study& study, const std::string& name);

// What happens at each point of the study's grid.
Result sweep(const Study& study, const RunOptions& options = {});

// Who survives at each point of the study's grid. The tables are "outcomes", "invasions", "edges" and "shares".
Result outcomes(const Study& study, const RunOptions& options = {});

// Where persistence turns into extinction along the parameter of the study's `boundary`.
Result boundary(const Study& study, const RunOptions& options = {});

// Which value of the parameter of the study's `optimize` maximises a long-run average.
Result optimize(const Study& study, const RunOptions& options = {});

// Sample paths, quantile bands and stationary densities, at the model's own values.
Result simulate(const Study& study, const RunOptions& options = {});

// The equations as understood, how they are stepped, their equilibria and which published conditions hold. The
// summary is the text, and the tables are "equilibria", "quantities" and "conditions". Nothing is run or
// written.
Result explain(const Study& study);

// The equations and a table of the parameters, for a document that uses amsmath.
std::string latex(const Study& study);

// What this machine has, what will be used, and what mends each lack. The table is "doctor".
Result doctor();

// A message with its flags and commands as a caller from "python", "r" or "matlab" would write them.
std::string reworded(const std::string& message, const std::string& language);

// Measures the speed of every back end present, or of the one that the options name. The summary is a table for
// a person, and the record is the same as JSON, with the machine.
Result bench(const RunOptions& options = {});

// Compares the cuda and cpu back ends with the reference, or only the one that the options name. The second
// form takes every shipped model, in both precisions.
Result crosscheck(const Study& study, const RunOptions& options = {});
Result crosscheck(const RunOptions& options = {});

}  // namespace brink
