#pragma once

#include <cstdint>
#include <string>

#include "brink/table.hpp"
#include "host/system/grid.hpp"

namespace brink {

// Fills a table row by row. The first row names the columns, so each name stands beside its value.
class TableWriter {
 public:
  // Faults in the columns' names, or in their number, are reported against `place`.
  TableWriter(std::string name, Place place, std::int64_t expected_rows)
      : table_{std::move(name)}, place_(std::move(place)), expected_rows_(expected_rows) {}

  // Starts a row, with the point's values as its first columns.
  void start_row(const Grid& grid = {}, const Point& point = {});

  // The column's name is `stem` + `suffix`.
  void real(const std::string& stem, const char* suffix, double value);
  void real(const std::string& name, double value) { real(name, "", value); }
  // A real that may be without bound, and then shows as inf.
  void rate(const std::string& name, double value);
  void integer(const std::string& name, double value);
  void text(const std::string& name, std::string value);

  // Drops the rows so far. A trial row finds faults in the columns before any work is done.
  void clear();
  const Table& table() const { return table_; }
  Table take() { return std::move(table_); }

 private:
  Column& next_column(const std::string& stem, const char* suffix, Column::Type type);

  Table table_;
  Place place_;
  std::int64_t expected_rows_;
  std::size_t next_ = 0;
};

}  // namespace brink
