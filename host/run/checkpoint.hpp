#pragma once

#include <filesystem>
#include <map>

#include "host/run/monitor.hpp"
#include "host/run/saved_records.hpp"
#include "host/support/descriptor.hpp"

namespace brink {

// The finished work of one run, in a file that only grows. Units are numbered through all of the run's stages.
// Every failure is a RunError.
class Checkpoint {
 public:
  // Opens the file, or creates it. `identity` stands for everything that the results depend on.
  Checkpoint(std::filesystem::path path, const Digest& study, const Digest& identity);

  const std::filesystem::path& path() const { return path_; }
  // What was there when it was opened, by first unit. No two overlap.
  const std::map<std::int64_t, SavedRecord>& records() const { return records_; }
  static bool can_hold(const SavedRecord& record, std::size_t count);
  std::vector<Tally> load(const SavedRecord& record, std::size_t count) const;

  // The work survives the process at once, and the machine within a few seconds.
  void save(std::int64_t first_unit, std::int64_t units, const std::vector<Tally>& tallies);
  void sync();

  // The same for results that were worked out from tallies, which are numbered apart.
  std::optional<std::string> result(std::int64_t number) const;
  void save_result(std::int64_t number, std::string_view bytes) { append(first_result + number, 1, bytes); }

  // To follow the reason why a run stopped.
  std::string how_to_resume() const {
    return ".\nThe finished work is saved in " + path_.string() + "; run the same command to carry on.";
  }

 private:
  static constexpr std::int64_t first_result = std::int64_t{1} << 59;  // among the units' numbers

  std::string bytes_of_record(const SavedRecord& record) const;
  void append(std::int64_t first_unit, std::int64_t units, std::string_view bytes);
  std::size_t read_records(std::size_t size);
  void write_at(std::size_t offset, std::string_view bytes);
  [[noreturn]] void fail(const char* doing) const;

  std::filesystem::path path_;
  Digest identity_;
  Descriptor file_;
  std::size_t end_ = 0;
  std::map<std::int64_t, SavedRecord> records_;
  Stopwatch since_sync_;
};

}  // namespace brink
