#pragma once

#include <limits>
#include <map>
#include <vector>

#include "host/formula/graph.hpp"

namespace brink {

struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

Range operator*(Range a, Range b);

// Interval arithmetic: bounds on an expression, from the values that a study gives its parameters.
// Time and all species but the signed ones are at least zero.
class Ranges {
 public:
  Ranges(std::vector<Range> parameters, const SpeciesSet& signed_species)
      : parameters_(std::move(parameters)), signed_(signed_species) {}

  Range operator()(Expr e);

 private:
  Range compute(Expr e);
  Range of_power(Expr e);
  Range of_call(Expr e);

  std::vector<Range> parameters_;
  SpeciesSet signed_;
  std::map<Expr, Range> done_;
};

}  // namespace brink
