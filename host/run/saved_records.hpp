#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/support/hash.hpp"

// The format of a checkpoint: a header, and then records of finished work in any order. Numbers are in the
// machine's own byte order, which is part of what `identity` stands for.
//
//   header  "brinksav", format (8 bytes), digest of the study (16), checksum of those (16)
//   record  "brinkrec", checksum (16), first unit (8), units (8), length (8), that many bytes of tallies
//
// A record's checksum covers the identity of the run, so work from any other run reads as damage.

namespace brink {

inline constexpr std::uint64_t checkpoint_format = 1;

struct SavedRecord {
  std::int64_t first_unit;
  std::int64_t units;
  std::size_t offset;  // of its tallies, in the file
  std::size_t length;
};

std::string encode_header(const Digest& study);
// Nothing if the header is damaged, or of another format.
std::optional<Digest> study_in_header(std::string_view bytes);

std::string encode_record(const Digest& identity, std::int64_t first_unit, std::int64_t units,
                          std::string_view tallies);

// Every sound record, in the file's order. After damage it carries on at the next record that it finds.
std::vector<SavedRecord> scan_records(std::string_view bytes, const Digest& identity);

}  // namespace brink
