#pragma once

#include <map>

#include "host/formula/ranges.hpp"

namespace brink {

// How expressions behave as a group of species becomes rare together: with each member scaled by epsilon,
// an expression goes as coefficient * epsilon^order.
class Rarity {
 public:
  // 1 - 1/(1 + x) vanishes with x, but only because its terms cancel. The limit may rely on that. A kernel
  // may not, since it would divide rounding errors by x.
  enum class Cancellation { followed, ignored };

  Rarity(const SpeciesSet& group, Ranges& ranges, Cancellation cancellation)
      : group_(group), ranges_(ranges), cancellation_(cancellation) {}

  // Whether the expression vanishes at least as fast as epsilon^order, at all of the study's values.
  bool has_order(Expr e, double order);
  // The limit of e / epsilon^order, for an expression that has that order.
  Expr limit(Expr e, double order);
  // The same at its own order, whatever that is.
  Expr leading_coefficient(Expr e) { return leading(e).coefficient; }

 private:
  // The order is an expression, since an exponent may be a parameter. A zero coefficient is of every order.
  struct Leading {
    Expr order;
    Expr coefficient;
  };

  Leading leading(Expr e);
  Leading of_sum(Expr e);
  Leading of_call(Expr e);
  Leading of_extreme(Expr e);
  Expr lower_of(Expr a, Expr b);
  Expr at_order(const Leading& term, Expr order);

  SpeciesSet group_;
  Ranges& ranges_;
  Cancellation cancellation_;
  std::map<Expr, Leading> done_;
};

}  // namespace brink
