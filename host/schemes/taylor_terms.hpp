#pragma once

#include "host/lowering/recipe_builder.hpp"

namespace brink {

// For each species, the stochastic part of its Ito-Taylor series (Kloeden and Platen 1992). Milstein's is
//   sum_j b_j dW_j + sum_jk (L_j b_k) I_jk,
// where I_jj = (dW_j^2 - h) / 2, and I_jk = dW_j dW_k / 2 + their Levy area. Weak order 2 needs the areas, and
// each b_j as it is expected in the middle of the step: b_j + (L_0 b_j) h / 2. The noise of
// a flow is left to lowering/kept_sums.hpp.
std::vector<Operand> taylor_noise(RecipeBuilder& step);

}  // namespace brink
