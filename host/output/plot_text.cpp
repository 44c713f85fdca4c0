#include "host/output/plot_text.hpp"

#include <algorithm>
#include <array>

namespace brink {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }

// The length of the well-formed UTF-8 character that starts the text, or 0 if there is none.
std::size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  if (lead < 0xC0 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  unsigned code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if (!continues_character(text[i])) return 0;
    code = code << 6U | (static_cast<unsigned char>(text[i]) & 0x3FU);
  }
  constexpr std::array<unsigned, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

// Where the first line of printable text ends, in bytes.
std::size_t first_line_end(std::string_view text, std::size_t width) {
  std::size_t end = 0;
  for (std::size_t count = 0; count < width && end < text.size() && text[end] != '\n'; ++count) {
    end += utf8_length(text.substr(end));
  }
  if (end == text.size() || text[end] == '\n') return end;
  const std::size_t space = text.rfind(' ', end);
  return space == std::string_view::npos || space == 0 ? end : space;
}

}  // namespace

std::string printable_text(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto lead = static_cast<unsigned char>(text.front());
    if (length == 0) {
      printable += "\uFFFD";
    } else if ((lead < ' ' && lead != '\n') || lead == 0x7F) {
      printable += ' ';
    } else {
      printable += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return printable;
}

std::size_t character_count(std::string_view text) {
  return text.size() - std::ranges::count_if(text, continues_character);
}

std::vector<std::string> wrap_text(std::string_view text, std::size_t width) {
  constexpr std::size_t most_lines = 4;
  const std::string printable = printable_text(text);
  std::string_view rest = printable;
  std::vector<std::string> lines;
  while (!rest.empty() && lines.size() < most_lines) {
    const std::size_t end = first_line_end(rest, width);
    lines.emplace_back(rest.substr(0, end));
    rest.remove_prefix(std::min(rest.find_first_not_of(" \n", end), rest.size()));
  }
  if (!rest.empty()) lines.back() += "…";
  return lines;
}

// Double quotes, because gnuplot misreads some runs of apostrophes between single ones. It runs backquoted
// commands and expands @macros before it decodes escapes, so those two signs are written in octal.
std::string gnuplot_string(std::string_view text) {
  std::string literal = "\"";
  for (const char c : printable_text(text)) {
    switch (c) {
      case '`':
        literal += "\\140";
        break;
      case '@':
        literal += "\\100";
        break;
      case '\\':
        literal += "\\134";
        break;
      case '"':
        literal += "\\\"";
        break;
      case '\n':
        literal += "\\n";
        break;
      default:
        literal += c;
    }
  }
  return literal + '"';
}

std::string gnuplot_string(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += (text.empty() ? "" : "\n") + line;
  return gnuplot_string(text);
}

}  // namespace brink
