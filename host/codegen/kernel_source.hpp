#pragma once

#include <string>

#include "host/codegen/recipe.hpp"

namespace brink {

// Complete translation units. Both hold the same generated `Model`, and differ in the driver that they include.
// They define `brink_advance`, which takes a kernel::Launch, and the kernel::KernelShape `brink_shape`.
std::string simd_source(const Recipe& recipe);
std::string cuda_source(const Recipe& recipe, bool cuts_steps = false);

// Defines `brink_baseline`, which runs kernel::Baseline. The recipe must use plain Milstein and measure
// nothing.
std::string baseline_source(const Recipe& recipe);

}  // namespace brink
