#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

// Knows which files in a result folder are brink's, and replaces or removes no others. A file is brink's while
// it has the hash that run.json lists for it. Any other file stays as it is, and the result that would have had
// its name goes beside it: sweep.new.csv for sweep.csv, or else sweep.new2.csv, and so on.
class FileLedger {
 public:
  using Writer = std::function<void(const std::filesystem::path&)>;

  // Only reads the folder.
  explicit FileLedger(std::filesystem::path folder);

  // The last run's record, which a user may have edited since. Both are empty if there is none.
  const std::string& record_name() const { return record_name_; }
  const std::string& record() const { return record_; }
  // The files that brink has written here, whether or not they have changed since.
  std::vector<std::string> names() const;

  // Adds the result that is usually called `name`, in place of its earlier version, and returns where it went.
  std::filesystem::path add(const std::string& name, const Writer& write);
  std::filesystem::path add(const std::string& name, std::string_view bytes);
  // For a result that could not be made: removes its earlier version, and returns where it would have gone.
  std::filesystem::path withdraw(const std::string& name);
  void remove_all_results();
  // Lists the files in `record`, and adds that as run.json. Call it last.
  std::filesystem::path close(std::string& record);

  // A sentence for each file that was spared.
  std::vector<std::string> warnings() const;

 private:
  void read_records();
  bool is_ours(const std::string& name) const;
  std::string place_for(const std::string& name, const std::string& hash);
  void put(const std::filesystem::path& staged, const std::string& place, const std::string& hash);
  std::filesystem::path stage(const std::string& name, const Writer& write) const;
  void remove_versions(const std::string& name, const std::string& except);
  void discard(const std::string& name);
  void warn_of_keeping(const std::string& name);

  std::filesystem::path folder_;
  std::string record_name_;
  std::string record_;
  // By name. After a killed run a file may have either of two hashes. An empty hash marks a file that a release
  // without hashes wrote and a user may have edited: it gives up its name, but a copy is kept.
  std::map<std::string, std::set<std::string>> hashes_;
  std::map<std::string, std::string> warnings_;  // by name
};

}  // namespace brink
