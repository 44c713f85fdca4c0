#pragma once

#include <map>
#include <utility>
#include <vector>

#include "host/system/equations.hpp"

namespace brink {

enum class StepKind : int {
  logarithm,    // every term has the species as a factor
  with_inflow,  // in logarithms, but for terms of the drift that lack the factor and only add
  positive,     // either of those, under a scheme that takes no logarithms
  absorbing,    // can reach zero
  unbounded     // signed
};

inline bool is_in_logarithms(StepKind kind) {
  return kind == StepKind::logarithm || kind == StepKind::with_inflow;
}

// What a scheme needs to step one species. All of it is in the species' own coordinate.
struct SpeciesStep {
  StepKind kind;
  Differential change;  // with inflow, the drift is the growth per head alone

  // With inflow only.
  std::vector<Expr> inflows = {};  // per head
  Expr outflow = {};               // the constant loss per head that is exchange with other species or patches
};

// The coordinate in which each species of a system is stepped.
class Stepping {
 public:
  // Those in `in_logarithms` take logarithms if they can.
  Stepping(const Equations& equations, Ranges& ranges, const SpeciesSet& in_logarithms);
  Stepping(const Equations& equations, Ranges& ranges, const Scheme& scheme,
           const SpeciesSet& always_in_logarithms = {})
      : Stepping(equations, ranges, scheme.takes_logarithms ? ~SpeciesSet() : always_in_logarithms) {}

  const std::vector<SpeciesStep>& species() const { return species_; }
  SpeciesSet logarithmic() const;
  bool all_in_logarithms(const std::vector<int>& members) const;

 private:
  std::vector<SpeciesStep> species_;
};

// The memories through which a species loses what came in earlier, as after a fixed infectious period. Such a
// loss cannot take it to zero. There are none if it has any other loss that does not shrink with it.
SpeciesSet delayed_outflows_of(const Equations& equations, int species, Ranges& ranges);

// Ito's formula for the logarithm of the total of these species.
Differential log_growth(const Equations& equations, const std::vector<int>& members, Ranges& ranges);

// The sum of the squares of the coefficients.
Expr variance_of(const Differential& change);
// Its square root, without taking one at run time if the coefficients differ by constants alone.
Expr spread_of(const Differential& change);

}  // namespace brink
