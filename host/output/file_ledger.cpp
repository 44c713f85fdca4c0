#include "host/output/file_ledger.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "brink/errors.hpp"
#include "host/input/document.hpp"
#include "host/output/result_names.hpp"
#include "host/support/descriptor.hpp"
#include "host/support/files.hpp"
#include "host/support/hash.hpp"

namespace brink {
namespace {

// Files are made here and then moved into place. The journal lists each before it moves, so that a run that is
// killed before it writes run.json leaves no file that the next would take for a user's.
constexpr const char* staging_name = ".brink.unfinished";
constexpr const char* journal_name = "journal";

// A record cannot contain its own hash, so it lists that of its text with these zeros in the hash's place.
constexpr std::string_view blank_hash = "00000000000000000000000000000000";

// Nothing for a link, a folder or an unreadable file, since brink writes none of those. A table can be large,
// so it is mapped into memory where the file system allows.
std::optional<std::string> hash_of_file(const std::filesystem::path& path) {
  if (!is_plain_file(path)) return std::nullopt;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  const off_t size = lseek(file.get(), 0, SEEK_END);
  void* bytes = size > 0 ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file.get(), 0) : MAP_FAILED;
  if (bytes == MAP_FAILED) {
    const std::optional<std::string> whole = read_file(path);
    return whole ? std::optional(hex(digest_of(*whole))) : std::nullopt;
  }
  const Digest digest = digest_of({static_cast<const char*>(bytes), static_cast<std::size_t>(size)});
  munmap(bytes, size);
  return hex(digest);
}

// The key "run" of a record, or null if the text is no record of brink's.
Json run_in(const std::string& text) {
  try {
    const Json run = parse_document(text, "run.json").value("run", Json());
    return run.contains("command") && run.contains("version") && run.contains("backend") ? run : Json();
  } catch (const InputError&) {
    return {};
  } catch (const Json::exception&) {
    return {};
  }
}

bool has_own_hash(std::string record, const std::string& hash) {
  const std::size_t place = record.rfind(hash);
  return place != std::string::npos && hex(digest_of(record.replace(place, hash.size(), blank_hash))) == hash;
}

std::vector<std::string> commands_in(const Json& run) {
  Json runs = run.value("earlier", Json());
  if (!runs.is_array()) runs = Json::array();
  runs.push_back(run);
  std::vector<std::string> commands;
  for (const Json& one : runs) {
    if (one.contains("command") && one.at("command").is_string()) commands.push_back(one.at("command"));
  }
  return commands;
}

void move_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0)
    throw RunError(fmt::format("cannot write {}: {}", to.string(), last_system_error()));
}

}  // namespace

FileLedger::FileLedger(std::filesystem::path folder) : folder_(std::move(folder)) {
  read_records();
  std::ifstream journal(folder_ / staging_name / journal_name);
  for (std::string hash, name; journal >> hash >> name;) hashes_[name].insert(hash);
  // An edited record may list any path. Only files in this folder count.
  std::set<std::string> present;
  for (const auto& entry : std::filesystem::directory_iterator(folder_))
    present.insert(entry.path().filename());
  std::erase_if(hashes_, [&](const auto& file) { return !present.contains(file.first); });
}

// There are several if a user has edited one. The last run's is that which is unchanged, or else the last.
void FileLedger::read_records() {
  Json last;
  bool is_last_unchanged = false;
  for (const std::string& name : versions_in(folder_, "run.json")) {
    const std::string text = is_plain_file(folder_ / name) ? read_file(folder_ / name).value_or("") : "";
    const Json run = run_in(text);
    if (run.is_null()) continue;
    const Json files = run.value("files", Json::object());
    bool is_unchanged = false;
    for (const auto& file : files.items()) {
      const std::string hash = file.value().is_string() ? file.value().get<std::string>() : "";
      if (file.key() == name) is_unchanged = has_own_hash(text, hash);
      if (!hash.empty()) hashes_[file.key()].insert(hash);
    }
    if (is_unchanged) hashes_[name].insert(hex(digest_of(text)));
    if (is_last_unchanged) continue;
    is_last_unchanged = is_unchanged;
    record_name_ = name;
    record_ = text;
    last = run;
  }
  if (last.contains("files")) {
    for (const auto& file : last.at("files").items()) {
      if (file.value().is_null()) hashes_[file.key()].insert("");
    }
  } else if (record_name_ == "run.json") {
    const ImpliedFiles implied = files_implied_by(commands_in(last), folder_);
    for (const std::string& name : implied.editable) hashes_[name].insert("");
    for (const std::string& name : implied.trusted) {
      if (const auto hash = hash_of_file(folder_ / name)) hashes_[name].insert(*hash);
    }
  }
}

std::vector<std::string> FileLedger::names() const {
  std::vector<std::string> all;
  all.reserve(hashes_.size());
  for (const auto& file : hashes_) all.push_back(file.first);
  return all;
}

// Reads the file again each time, since a user may edit it while a long run is under way.
bool FileLedger::is_ours(const std::string& name) const {
  const auto known = hashes_.find(name);
  const auto hash = known == hashes_.end() ? std::nullopt : hash_of_file(folder_ / name);
  return hash && (known->second.contains(*hash) || known->second.contains(""));
}

// A file that already has the new result's `hash` loses nothing by being replaced.
std::string FileLedger::place_for(const std::string& name, const std::string& hash) {
  for (int number = 0;; ++number) {
    std::string place = version_of(name, "new", number);
    if (is_taken(folder_ / place) && !is_ours(place) && hash_of_file(folder_ / place) != hash) continue;
    if (number > 0) {
      warnings_[name] = fmt::format("kept {}, which has been changed or is not brink's; the new one is {}",
                                    (folder_ / name).string(), place);
    }
    return place;
  }
}

std::filesystem::path FileLedger::stage(const std::string& name, const Writer& write) const {
  create_folder(folder_ / staging_name);
  write(folder_ / staging_name / name);
  return folder_ / staging_name / name;
}

void FileLedger::put(const std::filesystem::path& staged, const std::string& place, const std::string& hash) {
  std::ofstream(folder_ / staging_name / journal_name, std::ios::app) << hash << ' ' << place << '\n';
  if (hashes_[place].contains("") && hash_of_file(folder_ / place) != hash) discard(place);
  move_file(staged, folder_ / place);
  hashes_[place] = {hash};
  warnings_.erase(place);
  remove_versions(staged.filename(), place);
}

void FileLedger::remove_versions(const std::string& name, const std::string& except) {
  for (const std::string& version : versions_in(folder_, name)) {
    if (version != except) discard(version);
  }
}

void FileLedger::discard(const std::string& name) {
  if (!is_ours(name)) return;
  if (hashes_[name].contains(hash_of_file(folder_ / name).value_or(""))) {
    std::filesystem::remove(folder_ / name);
  } else {
    int number = 1;
    while (is_taken(folder_ / version_of(name, "old", number))) ++number;
    const std::string copy = version_of(name, "old", number);
    move_file(folder_ / name, folder_ / copy);
    warnings_[copy] =
        fmt::format("kept the earlier {} as {}, in case you had edited it", name, (folder_ / copy).string());
  }
  hashes_.erase(name);
}

std::filesystem::path FileLedger::add(const std::string& name, const Writer& write) {
  const std::filesystem::path staged = stage(name, write);
  const std::optional<std::string> hash = hash_of_file(staged);
  if (!hash) throw RunError(fmt::format("cannot read {}: {}", staged.string(), last_system_error()));
  const std::string place = place_for(name, *hash);
  put(staged, place, *hash);
  return folder_ / place;
}

std::filesystem::path FileLedger::add(const std::string& name, std::string_view bytes) {
  return add(name, [&](const std::filesystem::path& path) { write_file(path, bytes); });
}

std::filesystem::path FileLedger::withdraw(const std::string& name) {
  remove_versions(name, "");
  const std::string place = place_for(name, "");
  if (place != name) warn_of_keeping(name);
  return folder_ / place;
}

void FileLedger::warn_of_keeping(const std::string& name) {
  warnings_[name] =
      fmt::format("kept {}, which has been changed or is not brink's; it is no result of this run",
                  (folder_ / name).string());
}

void FileLedger::remove_all_results() {
  // The record goes last, since it says what is left if this is interrupted.
  for (const std::string& name : names()) {
    if (name != record_name_) discard(name);
  }
  discard(record_name_);
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    const std::string name = entry.path().filename();
    if (hashes_.contains(name) || looks_like_a_result(name)) warn_of_keeping(name);
  }
  hashes_.clear();
}

std::filesystem::path FileLedger::close(std::string& record) {
  Json files = Json::object();
  for (const auto& [name, known] : hashes_) {
    if (usual_name(name) == "run.json" || !is_ours(name)) continue;
    const std::string hash = hash_of_file(folder_ / name).value_or("");
    files[name] = known.contains(hash) ? Json(hash) : Json();
  }
  const std::string place = place_for("run.json", "");
  files[place] = blank_hash;
  Json whole = Json::parse(record);
  whole["run"]["files"] = files;
  record = whole.dump(2) + "\n";
  record.replace(record.rfind(blank_hash), blank_hash.size(), hex(digest_of(record)));

  put(stage("run.json", [&](const std::filesystem::path& path) { write_file(path, record); }), place,
      hex(digest_of(record)));
  std::error_code ignored;
  std::filesystem::remove_all(folder_ / staging_name, ignored);
  return folder_ / place;
}

std::vector<std::string> FileLedger::warnings() const {
  std::vector<std::string> all;
  all.reserve(warnings_.size());
  for (const auto& warning : warnings_) all.push_back(warning.second);
  return all;
}

}  // namespace brink
