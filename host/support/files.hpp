#pragma once

#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace brink {

// A file that appears whole or not at all: written beside its place, synced, then renamed.
// Every failure is a RunError that names the file.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path draft_;
  std::FILE* file_ = nullptr;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

// With any missing parents. Throws RunError.
void create_folder(const std::filesystem::path& path);

// At most `limit` bytes of the file, or nothing (with errno set) if it cannot be read.
std::optional<std::string> read_file(const std::filesystem::path& path, std::size_t limit = std::string::npos);

// A new folder that only its user can enter, removed with its contents.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// The system's words for errno.
std::string last_system_error();

}  // namespace brink
