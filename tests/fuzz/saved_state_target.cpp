#include <algorithm>

#include "host/run/saved_records.hpp"
#include "tests/fuzz/targets.hpp"

namespace brink::fuzz {
namespace {

constexpr Digest fuzzed_run = {1, 2};
constexpr Digest other_run = {1, 3};

std::vector<SavedRecord> checked_scan(std::string_view file) {
  std::vector<SavedRecord> records = scan_records(file, fuzzed_run);
  std::size_t end = 0;
  for (const SavedRecord& record : records) {
    require(
        record.offset >= end && record.offset <= file.size() && record.length <= file.size() - record.offset,
        "records lie in the file, in order");
    end = record.offset + record.length;
    const std::string again =
        encode_record(fuzzed_run, record.first_unit, record.units, file.substr(record.offset, record.length));
    require(file.substr(0, end).ends_with(again), "a record is just what was written");
  }
  return records;
}

bool has_record_at(std::string_view file, std::size_t offset) {
  const std::vector<SavedRecord> records = checked_scan(file);
  return std::any_of(records.begin(), records.end(), [&](const SavedRecord& r) { return r.offset == offset; });
}

// A fuzzer cannot guess a checksum, so the bytes also serve as tallies, and as damage around a sound record.
void check_as_tallies_and_damage(std::string_view bytes) {
  const std::string record = encode_record(fuzzed_run, 7, 3, bytes);
  const std::size_t offset = record.size() - bytes.size();
  // If the damage ends in a cut record, our first bytes may be just the ones it lacks; then it is sound
  // instead.
  const std::vector<SavedRecord> found = checked_scan(std::string(bytes).append(record).append(bytes));
  require(std::any_of(found.begin(), found.end(),
                      [&](const SavedRecord& r) {
                        const bool was_completed =
                            r.offset <= bytes.size() + offset && r.offset + r.length > bytes.size();
                        return r.offset == bytes.size() + offset || was_completed;
                      }),
          "a sound record is found amid damage");
  require(!has_record_at(encode_record(other_run, 7, 3, bytes), offset), "another run's work is not taken");
  require(!has_record_at(record.substr(0, record.size() - 1), offset), "a cut record is not taken");
  std::string flipped = record;
  flipped[digest_of(bytes)[0] % flipped.size()] ^= 1;
  require(!has_record_at(flipped, offset), "a changed record is not taken");
}

}  // namespace

bool saved_state(std::string_view bytes) {
  checked_scan(bytes);
  check_as_tallies_and_damage(bytes);
  const std::optional<Digest> named = study_in_header(bytes);
  require(!named || bytes.starts_with(encode_header(*named)), "a header is just what was written");
  return named.has_value();
}

}  // namespace brink::fuzz
