#include "host/run/saved_records.hpp"

#include "host/support/records.hpp"

namespace brink {
namespace {

constexpr std::string_view header_mark = "brinksav";
constexpr std::string_view record_mark = "brinkrec";

struct RecordFields {
  Digest checksum;
  std::int64_t first_unit;
  std::int64_t units;
  std::uint64_t length;
};

Digest checksum_of(const Digest& identity, RecordFields fields, std::string_view tallies) {
  fields.checksum = digest_of(tallies);
  return digest_of(encoded(identity, fields));
}

}  // namespace

std::string encode_header(const Digest& study) {
  const std::string header = std::string(header_mark) + encoded(checkpoint_format, study);
  return header + encoded(digest_of(header));
}

std::optional<Digest> study_in_header(std::string_view bytes) {
  constexpr std::size_t place = header_mark.size() + sizeof checkpoint_format;
  if (bytes.size() < place + sizeof(Digest)) return std::nullopt;
  const auto study = Decoder(bytes.substr(place)).next<Digest>();
  return bytes.starts_with(encode_header(study)) ? std::optional(study) : std::nullopt;
}

std::string encode_record(const Digest& identity, std::int64_t first_unit, std::int64_t units,
                          std::string_view tallies) {
  RecordFields fields{{}, first_unit, units, tallies.size()};
  fields.checksum = checksum_of(identity, fields, tallies);
  return std::string(record_mark).append(encoded(fields)).append(tallies);
}

std::vector<SavedRecord> scan_records(std::string_view bytes, const Digest& identity) {
  constexpr std::int64_t most_units = std::int64_t{1} << 60;
  std::vector<SavedRecord> records;
  for (std::size_t at = bytes.find(record_mark); at != std::string_view::npos;
       at = bytes.find(record_mark, at)) {
    at += record_mark.size();
    if (bytes.size() - at < sizeof(RecordFields)) break;
    const auto fields = Decoder(bytes.substr(at)).next<RecordFields>();
    const std::size_t offset = at + sizeof fields;
    const bool is_plausible = fields.length <= bytes.size() - offset && fields.first_unit >= 0 &&
                              fields.first_unit < most_units && fields.units > 0 && fields.units < most_units;
    if (!is_plausible || fields.checksum != checksum_of(identity, fields, bytes.substr(offset, fields.length)))
      continue;
    records.push_back({fields.first_unit, fields.units, offset, fields.length});
    at = offset + fields.length;
  }
  return records;
}

}  // namespace brink
