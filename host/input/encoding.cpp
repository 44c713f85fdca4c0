#include "host/input/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "host/input/place.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

struct Encoding {
  std::string_view name;
  std::string_view mark;
};

// Text in Windows-1252 hardly ever holds a valid sequence of UTF-8, so a file with both kinds is damaged UTF-8.
bool is_windows_1252(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (first_character(bytes.substr(at)).bytes > 1) return false;
  }
  return valid_utf8_prefix(bytes) < bytes.size();
}

// Western text has few accented letters in a row. Whole words of them are another alphabet's code page.
std::size_t first_foreign_word(std::string_view bytes) {
  constexpr int shortest = 4;
  const auto is_accented = [](char byte, int /*unused*/) { return static_cast<unsigned char>(byte) > 0xA0; };
  return std::search_n(bytes.begin(), bytes.end(), shortest, 0, is_accented) - bytes.begin();
}

Encoding encoding_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  // The mark of UTF-32LE starts with that of UTF-16LE, so it comes first.
  constexpr std::array<Encoding, 5> marked = {{{"UTF-8", "\xEF\xBB\xBF"},
                                               {"UTF-32LE", "\xFF\xFE\0\0"sv},
                                               {"UTF-32BE", "\0\0\xFE\xFF"sv},
                                               {"UTF-16LE", "\xFF\xFE"},
                                               {"UTF-16BE", "\xFE\xFF"}}};
  for (const Encoding& encoding : marked) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  if (bytes.size() >= 4) {
    if (bytes.substr(0, 3) == "\0\0\0"sv) return {"UTF-32BE", ""};
    if (bytes.substr(1, 3) == "\0\0\0"sv) return {"UTF-32LE", ""};
    if (bytes[0] == 0) return {"UTF-16BE", ""};
    if (bytes[1] == 0) return {"UTF-16LE", ""};
  }
  return {is_windows_1252(bytes) ? "WINDOWS-1252" : "UTF-8", ""};
}

struct Conversion {
  std::string text;  // up to the first fault
  bool is_whole;
};

Conversion as_utf8(std::string bytes, const std::string& encoding) {
  if (encoding == "UTF-8") {
    const std::size_t valid = valid_utf8_prefix(bytes);
    return {bytes.substr(0, valid), valid == bytes.size()};
  }
  constexpr std::size_t most_growth = 3;
  std::string text(most_growth * bytes.size(), '\0');
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {"", false};
  char* from = bytes.data();
  char* to = text.data();
  std::size_t left = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &left, &to, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  return {std::move(text), left == 0};
}

std::string with_plain_line_ends(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  char previous = 0;
  for (const char byte : text) {
    if (byte != '\n' || previous != '\r') plain += byte == '\r' ? '\n' : byte;
    previous = byte;
  }
  return plain;
}

}  // namespace

std::string decoded_text(std::string_view bytes, const std::string& file) {
  const auto [name, mark] = encoding_of(bytes);
  const std::size_t readable = name == "WINDOWS-1252" ? first_foreign_word(bytes) : bytes.size();
  const Conversion converted =
      as_utf8(std::string(bytes.substr(mark.size(), readable - mark.size())), std::string(name));
  std::string text = with_plain_line_ends(converted.text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    fail_in_text(file, text, zero,
                 "found a zero byte, so this is not a text file; save it as plain text in UTF-8");
  }
  if (!converted.is_whole || readable < bytes.size()) {
    fail_in_text(file, text, text.size(),
                 fmt::format("cannot read this character as {}; save the file as UTF-8", name));
  }
  return text;
}

}  // namespace brink
