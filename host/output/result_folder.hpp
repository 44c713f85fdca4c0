#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "brink/run.hpp"
#include "host/output/file_ledger.hpp"
#include "host/support/descriptor.hpp"
#include "host/support/hash.hpp"

namespace brink {

struct StudyDigests {
  Digest exact;
  Digest with_defaults;  // in place of brink's choices: how files that list none know the study
};

// What a folder holds of other studies.
struct ForeignWork {
  std::vector<std::filesystem::path> checkpoints;
  std::string result;  // the name of one of the results, if they are another study's

  bool empty() const { return checkpoints.empty() && result.empty(); }
};

// A folder for one study's results, held by this run alone.
class ResultFolder {
 public:
  // Throws InputError if it holds another study's results or saved work, unless `overwrite`; and RunError if
  // another run is writing there.
  ResultFolder(std::filesystem::path path, const Study& study, bool overwrite);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  const std::filesystem::path& path() const { return path_; }
  const Digest& study_digest() const { return study_.exact; }

  // Runs of different builds or back ends have different files, so that none costs another its work.
  std::filesystem::path checkpoint_path(const std::string& command, const Digest& identity) const;
  std::vector<std::filesystem::path> checkpoints(const std::string& command) const;

  // The text of its run.json if that is of this study, and otherwise nothing.
  std::string own_record() const;

  // Writes the result in place of any other study's, with figures of these kinds, and fills in its `files` and
  // the list of them in its `record`. Returns warnings: of users' files that it spared, and figures not drawn.
  std::vector<std::string> write(Result& result, const std::vector<std::string>& kinds);
  // The main table of a run that was stopped. It goes when the run is finished.
  std::filesystem::path write_provisional(const Table& table);

 private:
  void lock();

  std::filesystem::path path_;
  StudyDigests study_;
  Descriptor lock_;
  std::optional<FileLedger> ledger_;  // read once the lock is held
  ForeignWork foreign_;
};

}  // namespace brink
