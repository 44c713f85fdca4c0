#include "host/output/result_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <nlohmann/json.hpp>

#include "brink/errors.hpp"
#include "brink/run.hpp"
#include "host/input/document.hpp"
#include "host/run/saved_records.hpp"
#include "host/support/files.hpp"

namespace brink {
namespace {

constexpr const char* lock_name = ".brink.lock";

// Which paths to draw is no part of what a study is.
StudyDigests digests_of(const Study& study) {
  Json json = Json::parse(study.to_json());
  json.erase("simulate");
  const Digest exact = digest_of(json.dump());
  json.erase("run");
  return {exact, digest_of(json.dump())};
}

// A record stands for the study as it ran, and for the one that left brink its choices.
bool records_study(const std::filesystem::path& path, const StudyDigests& study) {
  try {
    const std::string text = read_input_file(path, {path.string(), ""});
    const auto digests = [&](const std::string& record) {
      return digests_of(Study::parse(record, {}, path.parent_path()));
    };
    const Digest as_run = digests(text).exact;
    Json record = parse_document(text, path.string());
    if (!record.contains("run") || !record["run"].contains("chosen"))
      return as_run == study.exact || as_run == study.with_defaults;
    record["run"].erase("command");
    return as_run == study.exact || digests(record.dump()).exact == study.exact;
  } catch (const InputError&) {
    return false;
  }
}

std::vector<std::filesystem::path> checkpoints_in(const std::filesystem::path& folder,
                                                  const std::string& command) {
  std::vector<std::filesystem::path> found;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".checkpoint" && entry.path().filename().string().starts_with(command)) {
      found.push_back(entry.path());
    }
  }
  return found;
}

std::vector<std::filesystem::path> results_of_others(const std::filesystem::path& folder,
                                                     const StudyDigests& own) {
  std::vector<std::filesystem::path> others;
  bool was_begun_here = false;
  for (const std::filesystem::path& checkpoint : checkpoints_in(folder, "")) {
    constexpr std::size_t longest_header = 256;
    const std::optional<Digest> study = study_in_header(read_file(checkpoint, longest_header).value_or(""));
    const bool is_own = study == own.exact || study == own.with_defaults;
    if (study && !is_own) others.push_back(checkpoint);
    was_begun_here = was_begun_here || is_own;
  }
  const std::filesystem::path record = folder / "run.json";
  if (std::filesystem::exists(record) ? records_study(record, own) : was_begun_here) return others;
  for (const std::string stem : {"sweep", "boundary", "optimum", "paths", "bands", "density", "pair_density",
                                 "extinction", "outcomes", "invasions", "edges", "shares"}) {
    for (const char* extension :
         {".csv", ".gp", ".png", ".pdf", ".pdf.gp", ".svg", ".svg.gp", ".figure.json"}) {
      if (std::filesystem::exists(folder / (stem + extension))) others.push_back(folder / (stem + extension));
    }
  }
  if (std::filesystem::exists(record)) others.push_back(record);
  return others;
}

}  // namespace

std::filesystem::path folder_for(const Study& study, const std::string& name) {
  const StudyDigests digest = digests_of(study);
  std::filesystem::path folder = name;
  for (int number = 2; std::filesystem::is_directory(folder) && !results_of_others(folder, digest).empty();
       ++number) {
    folder = fmt::format("{}-{}", name, number);
  }
  return folder;
}

ResultFolder::ResultFolder(std::filesystem::path path, const Study& study, bool overwrite)
    : path_(std::move(path)), study_(digests_of(study)) {
  create_folder(path_);
  lock();
  std::error_code error;
  others_ = results_of_others(path_, study_);
  if (!others_.empty() && !overwrite) {
    std::filesystem::remove(path_ / lock_name, error);
    throw InputError(
        fmt::format("{} holds the results or saved work of another study ({}); choose another folder with "
                    "--out, or replace them with --overwrite",
                    path_.string(), others_[0].filename().string()));
  }
  // Drafts that a killed run left behind.
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    if (entry.path().filename().string().starts_with('.') && entry.path().extension() == ".draft") {
      std::filesystem::remove(entry.path(), error);
    }
  }
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  std::filesystem::remove(path_ / lock_name, ignored);
}

// The system releases the lock however the process ends. A file system that has no locks is let through.
void ResultFolder::lock() {
  const std::filesystem::path name = path_ / lock_name;
  struct stat held {};
  struct stat named {};
  do {
    lock_ = Descriptor(open(name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
    if (lock_.get() < 0)
      throw RunError(fmt::format("cannot write in {}: {}", path_.string(), last_system_error()));
    if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      throw RunError(
          fmt::format("another run of brink is writing to {}; wait for it, or choose another folder with --out",
                      path_.string()));
    }
    // The last holder may have removed the file between the open and the lock.
  } while (fstat(lock_.get(), &held) == 0 && (stat(name.c_str(), &named) != 0 || held.st_ino != named.st_ino));
}

std::filesystem::path ResultFolder::checkpoint_path(const std::string& command, const Digest& identity) const {
  return path_ / fmt::format("{}-{}.checkpoint", command, hex(identity).substr(0, 12));
}

std::vector<std::filesystem::path> ResultFolder::checkpoints(const std::string& command) const {
  return checkpoints_in(path_, command);
}

std::string ResultFolder::own_record() const {
  const std::filesystem::path record = path_ / "run.json";
  return records_study(record, study_) ? read_file(record).value_or("") : "";
}

void ResultFolder::remove_other_results() {
  for (const std::filesystem::path& other : std::exchange(others_, {})) std::filesystem::remove(other);
}

}  // namespace brink
