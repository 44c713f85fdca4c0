#include "host/output/plot_text.hpp"

#include <algorithm>

#include "host/support/utf8.hpp"

namespace brink {
namespace {

// Where the first line of printable text ends, in bytes.
std::size_t first_line_end(std::string_view text, std::size_t width) {
  std::size_t end = 0;
  for (std::size_t count = 0; count < width && end < text.size() && text[end] != '\n'; ++count) {
    end += first_character(text.substr(end)).bytes;
  }
  if (end == text.size() || text[end] == '\n') return end;
  const std::size_t space = text.rfind(' ', end);
  return space == std::string_view::npos || space == 0 ? end : space;
}

}  // namespace

Figure with_names_typeset(Figure figure) {
  for (Panel& panel : figure.panels) {
    for (std::string* text : {&panel.title, &panel.x.label, &panel.y.label}) *text = typeset(*text);
    if (panel.map) panel.map->label = typeset(panel.map->label);
    for (Region& region : panel.regions) region.label = typeset(region.label);
    for (Note& note : panel.notes) note.text = typeset(note.text);
    for (Curve& curve : panel.curves)
      curve.label = curve.style == Curve::Style::dashed ? curve.label : typeset(curve.label);
  }
  return figure;
}

std::string printable_text(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text);
    if (code == U'\uFFFD') {
      printable += "\uFFFD";
    } else if ((code < ' ' && code != '\n') || code == 0x7F) {
      printable += ' ';
    } else {
      printable += text.substr(0, bytes);
    }
    text.remove_prefix(bytes);
  }
  return printable;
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
