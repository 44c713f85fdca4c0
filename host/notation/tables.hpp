#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

// Reads a table of parameters row by row: from LaTeX, Markdown, a spreadsheet or a PDF.
class TableReader {
 public:
  struct Entry {
    std::string_view name;
    std::string_view value;  // empty if the row has none
    std::string doubt = {};
  };

  // `defined` are the names that have a value or an equation outside the tables.
  explicit TableReader(const std::set<std::string>& defined) : defined_(defined) {}

  // Nothing if it is no row of a table, and no entries for a heading or a rule. Throws FormulaError, with a
  // position in the row, where two cells could be the value.
  std::optional<std::vector<Entry>> read(std::string_view row);
  // A heading holds until something else than a row comes.
  void end_table() { heading_.clear(); }
  // Those that the cells so far have named, such as "day".
  const std::set<std::string>& units_of_time() const { return units_of_time_; }

 private:
  using Cells = std::vector<std::string_view>;

  std::optional<Entry> entry_in(const Cells& cells, const Cells& heading, std::string_view row, bool is_spaced);
  std::string_view without_unit(std::string_view value) const;

  const std::set<std::string>& defined_;
  Cells heading_;
  std::set<std::string> units_of_time_;
};

// Whether this is nothing but units, such as "per day" or "mg L^-1".
bool is_a_unit(std::string_view typed);

}  // namespace brink
