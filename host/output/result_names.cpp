#include "host/output/result_names.hpp"

#include <algorithm>
#include <map>

#include "host/support/text.hpp"

namespace brink {
namespace {

struct ResultStems {
  std::vector<std::string> tables;
  std::vector<std::string> figures;
};

// What each command wrote before run.json listed its files. Later commands need no entry.
const std::map<std::string, ResultStems> stems_by_command = {
    {"sweep", {{"sweep"}, {"sweep"}}},
    {"boundary", {{"boundary"}, {"boundary"}}},
    {"optimize", {{"optimum"}, {"optimum"}}},
    {"outcomes", {{"outcomes", "invasions", "edges", "shares"}, {"outcomes"}}},
    {"simulate",
     {{"paths", "bands", "density", "pair_density", "extinction"}, {"paths", "density", "extinction"}}}};

}  // namespace

std::string version_of(const std::string& name, const std::string& tag, int number) {
  if (number == 0) return name;
  const std::size_t dot = std::min(name.find('.'), name.size());
  return name.substr(0, dot) + "." + tag + (number > 1 ? std::to_string(number) : "") + name.substr(dot);
}

std::string usual_name(const std::string& version) {
  constexpr std::string_view tag = ".new";
  const std::size_t dot = version.find(tag);
  if (dot == std::string::npos) return version;
  const std::size_t end = version.find_first_not_of("0123456789", dot + tag.size());
  return end != std::string::npos && version[end] == '.' ? version.substr(0, dot) + version.substr(end)
                                                         : version;
}

std::vector<std::string> versions_in(const std::filesystem::path& folder, const std::string& name) {
  std::vector<std::string> versions;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (usual_name(entry.path().filename()) == name) versions.push_back(entry.path().filename());
  }
  std::sort(versions.begin(), versions.end(), [](const std::string& a, const std::string& b) {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  });
  return versions;
}

std::string script_name(const std::string& figure, const std::string& kind) {
  return figure + (kind == "png" ? "" : "." + kind) + ".gp";
}

ImpliedFiles files_implied_by(const std::vector<std::string>& commands, const std::filesystem::path& folder) {
  ImpliedFiles files{.trusted = {}, .editable = {"methods.md", "run.json"}};
  for (const auto& [command, stems] : stems_by_command) {
    if (index_of(commands, command) < 0) continue;
    for (const std::string& table : stems.tables) files.trusted.push_back(table + ".csv");
    for (const std::string& figure : stems.figures) {
      files.trusted.push_back(figure + ".figure.json");
      for (const char* kind : {"png", "pdf", "svg"}) {
        // brink drew no picture without leaving its script, so such a one is a user's.
        if (!is_taken(folder / script_name(figure, kind))) continue;
        files.editable.push_back(script_name(figure, kind));
        files.trusted.push_back(figure + "." + kind);
      }
    }
  }
  return files;
}

bool looks_like_a_result(const std::string& name) {
  const std::string usual = usual_name(name);
  const std::size_t dot = std::min(usual.find('.'), usual.size());
  return index_of({".csv", ".gp", ".png", ".pdf", ".pdf.gp", ".svg", ".svg.gp", ".figure.json"},
                  usual.substr(dot)) >= 0 &&
         std::any_of(stems_by_command.begin(), stems_by_command.end(),
                     [&](const auto& one) { return index_of(one.second.tables, usual.substr(0, dot)) >= 0; });
}

}  // namespace brink
