#pragma once

#include "host/structure/stepping.hpp"

namespace brink {

// L_j b_k by (j, k): the coefficients of the iterated integrals I_jk, in a species' own coordinate.
using IteratedTerms = std::map<std::pair<int, int>, Expr>;

std::vector<IteratedTerms> iterated_terms(const Equations& equations, const Stepping& stepping);

// L_0 b_k by species and k: the drift of each noise coefficient, with or without its own change in time.
std::vector<Noise> drifts_of_coefficients(const Equations& equations, const Stepping& stepping,
                                          bool counts_time);

// L_j b_k - L_k b_j for each species where it is not zero by its form, by pair j < k. The noise commutes if
// these all vanish.
using Commutators = std::map<std::pair<int, int>, std::vector<std::pair<int, Expr>>>;

Commutators commutators(const std::vector<IteratedTerms>& iterated);

}  // namespace brink
