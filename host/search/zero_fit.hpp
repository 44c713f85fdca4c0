#pragma once

#include <span>

#include "host/estimate/reading.hpp"

namespace brink {

// The values of a round: two full probes, and coarse ones that cut the way between them into equal cells.
inline constexpr int fit_cells = 4;

// Where a criterion's zero is, with 0 at the left value and 1 at the right one.
struct ZeroFit {
  double zero;
  double error;       // from the criterion's shape alone
  double weight;      // of the right value's own errors
  double unevenness;  // 0 for a straight line, up to 1 where one cell is twice as steep as another
  bool is_near;       // far outside the two values, the line through them is only a guess

  // As across a jump or a corner. `zero` then only suggests a cell, and `error` takes in all of them.
  bool is_bisection() const { return unevenness == 1 && zero >= 0 && zero <= 1; }
};

// All readings are of the same paths.
ZeroFit fit_zero(const Reading& left, const Reading& right, std::span<const Reading> between);

}  // namespace brink
