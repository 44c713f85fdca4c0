#pragma once

#include <string>
#include <vector>

#include "host/codegen/recipe.hpp"

namespace brink {

// A long routine repeats itself, patch by patch and link by link. So it is cut into pieces, at the values that
// are used more than once, and pieces of one shape become a loop that reads its indices from a table. The code
// then grows with the number of shapes, and only the table with the patches and links.
struct Loops {
  std::string body;  // reads the table through `at`, and keeps values between pieces in `scratch`
  std::vector<int> table;
  int scratch = 0;
};

// `target` names the array that the routine stores to. With `is_shared_out`, the threads of a CUDA block run
// the body together, and share out the pieces of each loop.
Loops loops_of(const Routine& routine, const std::string& target, bool single_precision,
               bool is_shared_out = false);

}  // namespace brink
