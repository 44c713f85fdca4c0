#pragma once

#include <filesystem>
#include <string>
#include <vector>

// The names of the files in a result folder.

namespace brink {

// "sweep.new.csv" for ("sweep.csv", "new", 1), and "sweep.new2.csv" for 2. Number 0 is the name itself.
std::string version_of(const std::string& name, const std::string& tag, int number);
// "sweep.csv" for itself, "sweep.new.csv" and "sweep.new2.csv".
std::string usual_name(const std::string& version);
// The entries of the folder whose usual name is this, in the order of their numbers.
std::vector<std::string> versions_in(const std::filesystem::path& folder, const std::string& name);

// The gnuplot script that draws a figure as a picture of this kind.
std::string script_name(const std::string& figure, const std::string& kind);

struct ImpliedFiles {
  std::vector<std::string> trusted;   // tables and pictures
  std::vector<std::string> editable;  // text that users are likely to have edited
};

// What these commands wrote in the folder, in the releases whose run.json lists no files.
ImpliedFiles files_implied_by(const std::vector<std::string>& commands, const std::filesystem::path& folder);

// Whether a reader could take a file of this name for one of brink's tables or figures.
bool looks_like_a_result(const std::string& name);

// Neither follows a link, so a link to nowhere takes its name too.
inline bool is_taken(const std::filesystem::path& path) { return exists(symlink_status(path)); }
inline bool is_plain_file(const std::filesystem::path& path) { return is_regular_file(symlink_status(path)); }

}  // namespace brink
