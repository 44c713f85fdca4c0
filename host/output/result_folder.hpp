#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "brink/study.hpp"
#include "host/support/descriptor.hpp"
#include "host/support/hash.hpp"

namespace brink {

struct StudyDigests {
  Digest exact;
  Digest with_defaults;  // in place of brink's choices: how files that list none know the study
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

  // Call it when the new results are ready to be written, and not before.
  void remove_other_results();

 private:
  void lock();

  std::filesystem::path path_;
  StudyDigests study_;
  Descriptor lock_;
  std::vector<std::filesystem::path> others_;
};

}  // namespace brink
