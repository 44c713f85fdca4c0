#pragma once

#include "host/system/equations.hpp"

namespace brink {

// The weighted sums of species that no drift, noise or event changes, such as S + I in a closed
// population, at all of a problem's points. Weights may be formulas of the parameters, such as a yield.
//
// Each sum is solved for one species, which then need not be stepped. No error of a step can then leak mass.
class Conservation {
 public:
  // It solves for species in `preferred` if it can, and otherwise for those in `allowed`.
  Conservation(const Equations& equations, const Parameters& parameters,
               const SpeciesSet& preferred = ~SpeciesSet(), const SpeciesSet& allowed = ~SpeciesSet());

  using Sum = std::map<int, Expr>;  // weights, by species
  std::vector<Sum> sums() const;

  // Replaces each species that was solved for by the rest of its total, in which the `rare` have no share.
  Substitution eliminating(const SpeciesSet& rare = {}) const;

 private:
  const Equations& equations_;
  std::map<int, std::map<int, Expr>> weights_;  // by the species solved for, whose own weight is 1
};

}  // namespace brink
