#pragma once

#include "host/input/model.hpp"

namespace brink {

// Rewrites in the plain notation each formula that is not in it, or that has names which the model does not
// declare. In a plain-text study, definitions that depend on parameters alone become parameters, and go first.
// Returns how many.
std::size_t read_notation(Model& model);

// The same for a formula of numbers.
void read_constant(Formula& formula);

}  // namespace brink
