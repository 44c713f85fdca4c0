#pragma once

#include <string>

#include "host/codegen/recipe.hpp"

namespace brink {

// A complete translation unit, as is that of cuda_source.hpp. Both hold the same generated `Model`, and differ
// in the driver that they include. They define `brink_advance`, which takes a kernel::Launch, and the
// kernel::KernelShape `brink_shape`.
std::string simd_source(const Recipe& recipe);

// Defines `brink_baseline`, which runs kernel::Baseline. The recipe must use plain Milstein and measure
// nothing.
std::string baseline_source(const Recipe& recipe);

}  // namespace brink
