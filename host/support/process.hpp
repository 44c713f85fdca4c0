#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace brink {

struct ProcessResult {
  int status = 0;      // the exit code, or 128 + the signal
  std::string output;  // stdout and stderr together
};

// Runs a program with these exact arguments, in `folder` if one is given. No shell reads them.
ProcessResult run_process(const std::vector<std::string>& arguments, const std::filesystem::path& folder = {});

// Where PATH finds an executable. A name with a slash is taken as a path.
std::optional<std::filesystem::path> find_program(const std::string& name);

// Whether the process belongs to a terminal, wherever its streams go.
bool has_a_terminal();

// The variable's value, or "" if it is not set.
std::string environment(const char* name);

}  // namespace brink
