#include "host/support/files.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <memory>
#include <system_error>
#include <utility>

#include "brink/errors.hpp"

namespace brink {

std::string last_system_error() { return std::generic_category().message(errno); }

AtomicFile::AtomicFile(std::filesystem::path path) : path_(std::move(path)) {
  static std::atomic<unsigned> drafts = 0;
  draft_ = path_.parent_path() / fmt::format(".{}.{}-{}.draft", path_.filename().string(), getpid(), drafts++);
  file_ = std::fopen(draft_.c_str(), "wbe");
  if (file_ == nullptr) fail();
}

AtomicFile::~AtomicFile() {
  if (file_ != nullptr) std::fclose(file_);
  std::error_code ignored;
  std::filesystem::remove(draft_, ignored);
}

void AtomicFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

void AtomicFile::commit() {
  if (std::fflush(file_) != 0 || fsync(fileno(file_)) != 0) fail();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
}

void AtomicFile::fail() const {
  throw RunError(fmt::format("cannot write {}: {}", path_.string(), last_system_error()));
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void create_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw RunError(fmt::format("cannot create the folder {}: {}", path.string(), error.message()));
}

std::optional<std::string> read_file(const std::filesystem::path& path, std::size_t limit) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) return std::nullopt;
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const std::size_t got =
             std::fread(buffer.data(), 1, std::min(buffer.size(), limit - bytes.size()), file.get())) {
    bytes.append(buffer.data(), got);
  }
  if (std::ferror(file.get()) != 0) return std::nullopt;
  return bytes;
}

TemporaryFolder::TemporaryFolder(const std::filesystem::path& parent) {
  std::string pattern = (parent / "brink-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) {
    throw RunError(fmt::format("cannot create a folder in {}: {}", parent.string(), last_system_error()));
  }
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace brink
