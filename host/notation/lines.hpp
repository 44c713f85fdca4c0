#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace brink {

// One definition or equation of a pasted block.
struct PastedLine {
  std::size_t start;  // in the block
  std::string text;   // `left = right`, with blanks in place of comments and labels
};

// What the user should know of how a block was read.
struct Remark {
  enum class Weight { note, warning };

  Weight weight;
  std::size_t position;
  std::string text;
};

struct PastedBlock {
  std::vector<PastedLine> lines = {};
  std::vector<Remark> remarks = {};
};

// Finds the statements among the prose, tables and labels of a block. A line without a = continues the one
// before. Throws FormulaError.
PastedBlock read_block(std::string_view block);

}  // namespace brink
