#include "host/session/table_writer.hpp"

#include <fmt/core.h>

#include "host/support/limits.hpp"

namespace brink {

void TableWriter::start_row(const Grid& grid, const Point& point) {
  next_ = 0;
  for (std::size_t axis = 0; axis < grid.axes.size(); ++axis) real(grid.axes[axis].name, point[axis]);
}

Column& TableWriter::next_column(const std::string& stem, const char* suffix, Column::Type type) {
  if (next_ == table_.columns.size()) {
    const std::string name = stem + suffix;
    if (table_.has(name)) {
      place_.fail(
          fmt::format("{}.csv would have two columns called '{}'; rename the parameter, species or helper "
                      "that makes one of them",
                      table_.name, name));
    }
    if (std::ssize(table_.columns) * expected_rows_ > limits::table_cells) {
      place_.fail(
          fmt::format("{}.csv would have {} rows of more than {} columns, past the limit of {} cells; use "
                      "fewer points, or split the study",
                      table_.name, expected_rows_, table_.columns.size(), limits::table_cells));
    }
    table_.columns.push_back({name, type});
    if (type != Column::Type::text) table_.columns.back().numbers.reserve(expected_rows_);
  }
  return table_.columns[next_++];
}

void TableWriter::real(const std::string& stem, const char* suffix, double value) {
  next_column(stem, suffix, Column::Type::real).numbers.push_back(value);
}

void TableWriter::rate(const std::string& name, double value) {
  real(name, value);
  table_.columns[next_ - 1].shows_infinity = true;
}

void TableWriter::integer(const std::string& name, double value) {
  next_column(name, "", Column::Type::integer).numbers.push_back(value);
}

void TableWriter::text(const std::string& name, std::string value) {
  next_column(name, "", Column::Type::text).texts.push_back(std::move(value));
}

void TableWriter::clear() {
  for (Column& column : table_.columns) {
    column.numbers.clear();
    column.texts.clear();
  }
}

}  // namespace brink
