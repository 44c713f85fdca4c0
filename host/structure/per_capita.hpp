#pragma once

#include <vector>

#include "host/formula/ranges.hpp"

namespace brink {

// e / x, with the factor cancelled wherever it can be found, for a species x that is not negative.
Expr per_capita(Expr e, Expr x, Ranges& ranges);

// A drift as x * growth + the sum of `others`, which are the terms that lack the factor x.
struct DriftParts {
  Expr growth;
  std::vector<Expr> others;
};

DriftParts split_drift(Expr drift, Expr x, Ranges& ranges);

}  // namespace brink
