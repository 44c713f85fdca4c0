#pragma once

#include "host/system/equations.hpp"
#include "host/system/statements.hpp"

namespace brink {

// Writes the model's correlated Brownian motions in one patch as sums of independent ones, by Cholesky's
// method. The independent ones take the same names. Adds what the correlations must satisfy to the
// requirements.
void correlate_motions(const Model& model, PatchStatements& statements, Equations& equations);

}  // namespace brink
