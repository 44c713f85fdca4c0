#include "host/run/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>

#include "host/support/files.hpp"

namespace brink {

Checkpoint::Checkpoint(std::filesystem::path path, const Digest& study, const Digest& identity)
    : path_(std::move(path)),
      identity_(identity),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  const off_t size = lseek(file_.get(), 0, SEEK_END);
  if (size < 0) fail("open");
  const std::string header = encode_header(study);
  end_ = std::max(header.size(), read_records(size));
  write_at(0, header);
  if (ftruncate(file_.get(), static_cast<off_t>(end_)) != 0) fail("write");
}

// Returns where the last sound record ends.
std::size_t Checkpoint::read_records(std::size_t size) {
  if (size == 0) return 0;
  void* bytes = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file_.get(), 0);
  if (bytes == MAP_FAILED) fail("read");
  const std::vector<SavedRecord> found = scan_records({static_cast<const char*>(bytes), size}, identity_);
  munmap(bytes, size);

  for (const SavedRecord& record : found) records_.emplace(record.first_unit, record);
  std::int64_t next_free = 0;
  for (auto entry = records_.begin(); entry != records_.end();) {
    if (entry->first < next_free) {
      entry = records_.erase(entry);
    } else {
      next_free = entry->first + entry->second.units;
      ++entry;
    }
  }
  return found.empty() ? 0 : found.back().offset + found.back().length;
}

std::vector<Tally> Checkpoint::load(const SavedRecord& record) const {
  std::vector<Tally> tallies(record.length / sizeof(Tally));
  const auto length = static_cast<ssize_t>(tallies.size() * sizeof(Tally));
  if (pread(file_.get(), tallies.data(), length, static_cast<off_t>(record.offset)) != length) fail("read");
  return tallies;
}

void Checkpoint::save(std::int64_t first_unit, std::int64_t units, const std::vector<Tally>& tallies) {
  const std::string record =
      encode_record(identity_, first_unit, units, bytes_of(tallies.data(), tallies.size()));
  write_at(end_, record);
  end_ += record.size();
  constexpr double seconds_between_syncs = 3;
  if (since_sync_.seconds() > seconds_between_syncs) sync();
}

void Checkpoint::sync() {
  if (fdatasync(file_.get()) != 0) fail("write");
  since_sync_ = {};
}

void Checkpoint::write_at(std::size_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written <= 0) fail("write");
    bytes.remove_prefix(written);
    offset += written;
  }
}

void Checkpoint::fail(const char* doing) const {
  throw RunError(fmt::format("cannot {} {}: {}", doing, path_.string(), last_system_error()));
}

}  // namespace brink
