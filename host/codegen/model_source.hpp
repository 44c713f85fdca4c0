#pragma once

#include <string>

#include "host/codegen/printer.hpp"
#include "host/codegen/recipe.hpp"

namespace brink {

// The C++ text of `struct Model`: a recipe's sizes and formulas, for whatever `Real` is declared before it.
std::string model_source(const Recipe& recipe, PrintStyle::Fusion fusion = PrintStyle::Fusion::by_compiler,
                         bool is_shared_out = false);

// Likewise `struct Factored`; see kernels/simd/factored.hpp.
std::string factored_source(const Recipe& recipe);

// Whether its routines are too long to print in a straight line; see loops.hpp.
bool takes_loops(const Recipe& recipe);

inline const char* scalar_type(const Recipe& recipe) { return recipe.single_precision ? "float" : "double"; }

}  // namespace brink
