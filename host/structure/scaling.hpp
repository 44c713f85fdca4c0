#pragma once

#include <map>
#include <set>
#include <utility>

#include "host/formula/ranges.hpp"

namespace brink {

// Rewrites expressions in the species as expressions in their stored state, so that they survive underflow.
//
// A species in logarithms is exp(offset + remainder); any other is its offset. Where a formula divides by
// something that can vanish, such as y/x or y^2/(x^2 + y^2), it is carried as mantissa * exp(scale), and the
// scales cancel before anything is exponentiated. Other formulas are evaluated as typed.
class Scaling {
 public:
  Scaling(const SpeciesSet& logarithmic, Ranges& ranges) : logarithmic_(logarithmic), ranges_(ranges) {}

  Expr value(Expr e);

  // log(e) = large + small, where `large` holds the offsets.
  struct Logarithm {
    Expr large;
    Expr small;
  };
  Logarithm logarithm(Expr e);

  // Something of the same sign as e, which does not underflow with it.
  Expr mantissa(Expr e) { return scaled(e).mantissa; }

 private:
  // A linear combination: of species, which stand for their logarithms, and of maxima of other scales.
  using Scale = std::map<Expr, Expr>;
  struct Scaled {
    Expr mantissa;
    Scale scale = {};
  };

  const Scaled& scaled(Expr e);
  Scaled scaled_product(Expr e);
  Scaled scaled_sum(Expr e);
  bool needs_scaling(Expr product);
  bool can_explode(const Scale& scale);
  Expr exponential(const Scale& scale, Graph& graph);
  Logarithm parts(const Scale& scale, Graph& graph);
  static void accumulate(Scale& total, const Scale& scale, Expr weight);

  SpeciesSet logarithmic_;
  Ranges& ranges_;
  std::map<Expr, Expr> values_;
  std::map<Expr, Scaled> scaled_;
  std::set<Expr> explosive_maxima_;
};

}  // namespace brink
