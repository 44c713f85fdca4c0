#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

// One column of a result: numbers (NaN where a value does not exist) or text.
struct Column {
  enum class Type { real, integer, text };

  std::string name;
  Type type = Type::real;
  std::vector<double> numbers = {};
  std::vector<std::string> texts = {};
  bool shows_infinity = false;  // in a CSV file, as inf or -inf

  std::size_t size() const { return type == Type::text ? texts.size() : numbers.size(); }
};

// What a CSV file holds. `name` is the file's stem, such as "sweep".
struct Table {
  std::string name;
  std::vector<Column> columns = {};

  std::size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }
  bool has(std::string_view heading) const;
  // Throws std::out_of_range, naming the columns that exist.
  const Column& column(std::string_view heading) const;
  double number(std::string_view heading, std::size_t row = 0) const { return column(heading).numbers.at(row); }
  const std::string& text(std::string_view heading, std::size_t row = 0) const {
    return column(heading).texts.at(row);
  }
};

// RFC 4180 with LF line ends. A real is the shortest text that reads back as the same double, an integer has no
// exponent, and a value that is not finite is an empty cell, unless its column shows infinity. Text that a
// spreadsheet would take for a formula gets a leading apostrophe. Columns of unequal length are a
// std::invalid_argument.
std::string to_csv(const Table& table);

// The file appears whole or not at all, and is never held in memory. Throws RunError if it cannot be written.
void write_csv(const Table& table, const std::filesystem::path& file);

}  // namespace brink
