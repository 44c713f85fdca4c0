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
  // L_j b_k, the coefficient of the iterated integral I_jk.
  std::map<std::pair<int, int>, Expr> iterated = {};

  // With inflow only.
  std::vector<Expr> inflows = {};  // per head
  Expr outflow = {};               // the constant loss per head that is exchange with other species or patches
};

// How a study's scheme steps a system.
class Stepping {
 public:
  // The species in `always_in_logarithms` take logarithms whatever the scheme, if they can.
  Stepping(const Equations& equations, Ranges& ranges, Scheme scheme,
           const SpeciesSet& always_in_logarithms = {});

  const std::vector<SpeciesStep>& species() const { return species_; }
  SpeciesSet logarithmic() const;

  // L_j b_k - L_k b_j for each species where it is not zero by its form, by pair j < k. The noise commutes
  // if these all vanish.
  std::map<std::pair<int, int>, std::vector<std::pair<int, Expr>>> commutators() const;

 private:
  std::vector<SpeciesStep> species_;
};

// Ito's formula for the logarithm of the total of these species.
Differential log_growth(const Equations& equations, const std::vector<int>& members, Ranges& ranges);

// The sum of the squares of the coefficients.
Expr variance_of(const Differential& change);
// Its square root, without taking one at run time if the coefficients differ by constants alone.
Expr spread_of(const Differential& change);

}  // namespace brink
