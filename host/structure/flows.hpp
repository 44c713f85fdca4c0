#pragma once

#include "host/structure/conservation.hpp"

namespace brink {

// The conserved sums of two or more of a model's own species. None are sought in a very large model.
std::vector<Conservation::Sum> sums_to_keep(Equations equations, const Parameters& parameters);

// What must be stepped with care, since a logarithm or a root for each species would lose count of individuals.
struct Flows {
  // A noise that moves individuals between species, of which one can reach zero.
  struct OfNoise {
    Expr coefficient;
    std::map<int, Expr> shares;  // each species' own coefficient over that one, which is constant
  };

  std::map<int, OfNoise> noises = {};  // by Brownian motion
  // Not in logarithms: the species of those flows, counts that only jump, and all that share a sum with either.
  SpeciesSet plain = {};
  SpeciesSet delayed_outflows = {};  // the lags through which a species loses what came in earlier; also plain
  // The sums whose species all step in logarithms, and are scaled back to their total after each step.
  std::vector<Conservation::Sum> rescaled = {};
};

Flows flows_of(const Equations& equations, const Parameters& parameters, Ranges& ranges,
               const SpeciesSet& always_in_logarithms = {}, bool keeps_sums = true);

}  // namespace brink
