#pragma once

#include <filesystem>
#include <string>

#include "brink/table.hpp"

// RFC 4180 with LF line ends. A real is the shortest text that reads back as the same double, an integer
// has no exponent, and a value that is not finite is an empty cell. Text that a spreadsheet would take
// for a formula gets a leading apostrophe. Columns of unequal length are a std::invalid_argument.

namespace brink {

// The file appears whole or not at all, and is never held in memory.
void write_csv(const Table& table, const std::filesystem::path& file);

std::string to_csv(const Table& table);

}  // namespace brink
