#include "host/run/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>

#include <cstring>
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

// Most tallies of the times of extinction are empty, so a bit for each says whether it follows.
bool Checkpoint::can_hold(const SavedRecord& record, std::size_t count) {
  const std::size_t marks = (count + 7) / 8;
  return record.length >= marks && (record.length - marks) % sizeof(Tally) == 0 &&
         record.length - marks <= count * sizeof(Tally);
}

std::string Checkpoint::bytes_of_record(const SavedRecord& record) const {
  std::string bytes(record.length, '\0');
  if (pread(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(record.offset)) != std::ssize(bytes))
    fail("read");
  return bytes;
}

std::optional<std::string> Checkpoint::result(std::int64_t number) const {
  const auto found = records_.find(first_result + number);
  return found == records_.end() ? std::nullopt : std::optional(bytes_of_record(found->second));
}

std::vector<Tally> Checkpoint::load(const SavedRecord& record, std::size_t count) const {
  const std::string bytes = bytes_of_record(record);
  std::vector<Tally> tallies(count);
  for (std::size_t k = 0, next = (count + 7) / 8; k < count && next < bytes.size(); ++k) {
    if ((static_cast<unsigned char>(bytes[k / 8]) >> k % 8 & 1U) == 0) continue;
    std::memcpy(&tallies[k], &bytes[next], sizeof(Tally));
    next += sizeof(Tally);
  }
  return tallies;
}

void Checkpoint::save(std::int64_t first_unit, std::int64_t units, const std::vector<Tally>& tallies) {
  std::string bytes((tallies.size() + 7) / 8, '\0');
  for (std::size_t k = 0; k < tallies.size(); ++k) {
    if (tallies[k].count == 0) continue;
    bytes[k / 8] = static_cast<char>(static_cast<unsigned char>(bytes[k / 8]) | 1U << k % 8);
    bytes += bytes_of(&tallies[k], 1);
  }
  append(first_unit, units, bytes);
}

void Checkpoint::append(std::int64_t first_unit, std::int64_t units, std::string_view bytes) {
  const std::string record = encode_record(identity_, first_unit, units, bytes);
  write_at(end_, record);
  end_ += record.size();
  constexpr double seconds_between_syncs = 3;
  if (since_sync_.seconds() > seconds_between_syncs) sync();
}

void Checkpoint::sync() {
  if (fsync(file_.get()) != 0) fail("write");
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
