#include "host/output/result_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <nlohmann/json.hpp>

#include "brink/errors.hpp"
#include "host/input/document.hpp"
#include "host/input/study.hpp"
#include "host/output/gnuplot.hpp"
#include "host/output/result_names.hpp"
#include "host/run/saved_records.hpp"
#include "host/support/files.hpp"

namespace brink {
namespace {

constexpr const char* lock_name = ".brink.lock";
constexpr const char* provisional_ending = "-provisional.csv";
constexpr int checkpoint_digits = 12;

// Which paths to draw is no part of what a study is. Nor is the form d ln x, which older records do not keep.
StudyDigests digests_of(const Study& study) {
  Json json = Json::parse(study.to_json());
  json.erase("simulate");
  Json& equations = json["model"]["equations"] = Json::array();
  for (const Statement& statement : study.data().model.statements) equations.push_back(statement.formula.text);
  const Digest exact = digest_of(json.dump());
  json.erase("run");
  return {exact, digest_of(json.dump())};
}

// A record stands for the study as it ran, and for the one that left brink its choices.
bool records_study(const std::string& text, const std::filesystem::path& folder, const StudyDigests& study) {
  try {
    const auto digests = [&](const std::string& record) {
      return digests_of(Study::parse(record, {}, folder));
    };
    const Digest as_run = digests(text).exact;
    Json record = parse_document(text, "run.json");
    if (!record.contains("run") || !record["run"].contains("chosen"))
      return as_run == study.exact || as_run == study.with_defaults;
    record["run"].erase("command");
    return as_run == study.exact || digests(record.dump()).exact == study.exact;
  } catch (const InputError&) {
    return false;
  }
}

// Only names that checkpoint_path gives: a user's file may end in .checkpoint too. "*" is any command.
std::vector<std::filesystem::path> checkpoints_in(const std::filesystem::path& folder,
                                                  const std::string& command) {
  std::string pattern = command + "-";
  for (int digit = 0; digit < checkpoint_digits; ++digit) pattern += "[0-9a-f]";
  pattern += ".checkpoint";
  std::vector<std::filesystem::path> found;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (fnmatch(pattern.c_str(), entry.path().filename().c_str(), 0) == 0 && is_plain_file(entry.path()))
      found.push_back(entry.path());
  }
  return found;
}

ForeignWork foreign_work(const std::filesystem::path& folder, const FileLedger& ledger,
                         const StudyDigests& own) {
  ForeignWork foreign;
  bool was_begun_here = false;
  for (const std::filesystem::path& checkpoint : checkpoints_in(folder, "*")) {
    constexpr std::size_t longest_header = 256;
    const std::optional<Digest> study = study_in_header(read_file(checkpoint, longest_header).value_or(""));
    const bool is_own = study == own.exact || study == own.with_defaults;
    if (study && !is_own) foreign.checkpoints.push_back(checkpoint);
    was_begun_here = was_begun_here || is_own;
  }
  if (!ledger.record().empty()) {
    if (!records_study(ledger.record(), folder, own)) foreign.result = ledger.record_name();
  } else if (!was_begun_here && !ledger.names().empty()) {
    foreign.result = ledger.names()[0];
  }
  return foreign;
}

// Adds the picture to `files`, or else returns why there is none. Either way it leaves a script that draws it.
std::string add_figure(FileLedger& ledger, Figure figure, const std::string& kind,
                       std::vector<std::filesystem::path>& files) {
  if (kind == "json") {
    files.push_back(ledger.add(figure.name + ".figure.json", to_json(figure)));
    return "";
  }
  const std::string name = figure.name + "." + kind;
  std::filesystem::path picture;
  std::string cause;
  try {
    picture = files.emplace_back(ledger.add(name, draw_figure(figure, kind)));
  } catch (const std::runtime_error& error) {
    cause = error.what();
    picture = ledger.withdraw(name);  // an older picture would show other results
  }
  // If a user's picture has the usual name, running the script must not draw over it.
  const std::string script = script_name(std::exchange(figure.name, picture.stem()), kind);
  const std::filesystem::path written = ledger.add(script, gnuplot_script(figure, kind));
  if (cause.empty()) return "";
  return fmt::format("{} was not drawn: {}. Then run 'gnuplot {}' in that folder.", picture.string(), cause,
                     written.filename().string());
}

}  // namespace

std::filesystem::path folder_for(const Study& study, const std::string& name) {
  const StudyDigests digest = digests_of(study);
  std::filesystem::path folder = name;
  for (int number = 2;
       std::filesystem::is_directory(folder) && !foreign_work(folder, FileLedger(folder), digest).empty();
       ++number) {
    folder = fmt::format("{}-{}", name, number);
  }
  return folder;
}

ResultFolder::ResultFolder(std::filesystem::path path, const Study& study, bool overwrite)
    : path_(std::move(path)), study_(digests_of(study)) {
  create_folder(path_);
  lock();
  foreign_ = foreign_work(path_, ledger_.emplace(path_), study_);
  if (foreign_.empty() || overwrite) return;
  std::error_code ignored;
  std::filesystem::remove(path_ / lock_name, ignored);
  throw InputError(fmt::format(
      "{} holds the results or saved work of another study ({}); choose another folder with --out, or replace "
      "them with --overwrite",
      path_.string(), foreign_.result.empty() ? foreign_.checkpoints[0].filename().string() : foreign_.result));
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
  return path_ / fmt::format("{}-{}.checkpoint", command, hex(identity).substr(0, checkpoint_digits));
}

std::vector<std::filesystem::path> ResultFolder::checkpoints(const std::string& command) const {
  return checkpoints_in(path_, command);
}

std::string ResultFolder::own_record() const { return foreign_.result.empty() ? ledger_->record() : ""; }

std::filesystem::path ResultFolder::write_provisional(const Table& table) {
  return ledger_->add(table.name + provisional_ending,
                      [&](const std::filesystem::path& path) { write_csv(table, path); });
}

std::vector<std::string> ResultFolder::write(Result& result, const std::vector<std::string>& kinds) {
  FileLedger& ledger = *ledger_;
  if (!foreign_.result.empty()) ledger.remove_all_results();
  for (const std::filesystem::path& checkpoint : foreign_.checkpoints) std::filesystem::remove(checkpoint);

  for (const Table& table : result.tables) {
    ledger.withdraw(table.name + provisional_ending);
    result.files.push_back(
        ledger.add(table.name + ".csv", [&](const std::filesystem::path& path) { write_csv(table, path); }));
  }
  std::vector<std::string> warnings;
  for (const Figure& figure : result.figures) {
    for (const std::string& kind : kinds) warnings.push_back(add_figure(ledger, figure, kind, result.files));
  }
  std::erase(warnings, "");
  result.files.push_back(ledger.add("methods.md", result.methods));
  const std::filesystem::path record = ledger.close(result.record);
  result.files.insert(result.files.begin() + std::ssize(result.tables), record);
  for (const std::string& warning : ledger.warnings()) warnings.push_back(warning);
  return warnings;
}

}  // namespace brink
