#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>
#include <string_view>

#include "brink/table.hpp"
#include "host/support/files.hpp"

namespace brink {
namespace {

// Spreadsheets may trim blanks first, and East Asian versions accept the full-width signs too.
bool looks_like_formula(std::string_view text) {
  constexpr std::array<std::string_view, 8> signs = {"=", "+", "-", "@", "＝", "＋", "－", "＠"};
  while (!text.empty() && static_cast<unsigned char>(text.front()) <= ' ') text.remove_prefix(1);
  return std::ranges::any_of(signs, [&](std::string_view sign) { return text.starts_with(sign); });
}

void append_text_cell(std::string& out, std::string_view text) {
  // Some spreadsheets also split cells at semicolons and tabs.
  const bool quote = text.find_first_of(",\"\r\n;\t") != std::string_view::npos;
  if (quote) out += '"';
  if (looks_like_formula(text)) out += '\'';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  if (quote) out += '"';
}

void append_number_cell(std::string& out, double value, const Column& column) {
  if (std::isnan(value) || (std::isinf(value) && !column.shows_infinity)) return;
  std::array<char, 328> digits;  // room for any double without an exponent
  char* const first = digits.data();
  char* const last = first + digits.size();
  // Adding zero turns -0 into 0.
  const auto written = column.type == Column::Type::integer
                           ? std::to_chars(first, last, value + 0.0, std::chars_format::fixed)
                           : std::to_chars(first, last, value);
  out.append(first, written.ptr - first);
}

template <class AppendCell>
void append_csv_line(std::string& out, const Table& table, AppendCell append_cell) {
  if (table.columns.empty()) return;
  const std::size_t start = out.size();
  for (const Column& column : table.columns) {
    if (&column != table.columns.data()) out += ',';
    append_cell(column);
  }
  // Readers skip a blank line, which would lose the row.
  if (out.size() == start) out += "\"\"";
  out += '\n';
}

void append_csv_header(std::string& out, const Table& table) {
  append_csv_line(out, table, [&](const Column& column) { append_text_cell(out, column.name); });
}

void append_csv_row(std::string& out, const Table& table, std::size_t row) {
  append_csv_line(out, table, [&](const Column& column) {
    if (column.type == Column::Type::text) {
      append_text_cell(out, column.texts[row]);
    } else {
      append_number_cell(out, column.numbers[row], column);
    }
  });
}

void require_equal_columns(const Table& table) {
  for (const Column& column : table.columns) {
    if (column.size() == table.rows()) continue;
    throw std::invalid_argument(fmt::format("column '{}' of table '{}' has {} rows, but the first has {}",
                                            column.name, table.name, column.size(), table.rows()));
  }
}

}  // namespace

void write_csv(const Table& table, const std::filesystem::path& file) {
  constexpr std::size_t chunk_bytes = 1 << 16;
  require_equal_columns(table);
  AtomicFile output(file);
  std::string chunk;
  append_csv_header(chunk, table);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    append_csv_row(chunk, table, row);
    if (chunk.size() < chunk_bytes) continue;
    output.write(chunk);
    chunk.clear();
  }
  output.write(chunk);
  output.commit();
}

std::string to_csv(const Table& table) {
  require_equal_columns(table);
  std::string text;
  append_csv_header(text, table);
  for (std::size_t row = 0; row < table.rows(); ++row) append_csv_row(text, table, row);
  return text;
}

}  // namespace brink
