#pragma once

#include <string>

#include "host/codegen/recipe.hpp"

namespace brink {

// Complete translation units. Both hold the same generated `Model`, and differ in the driver that they include.
// They define `brink_advance`, which takes a kernel::Launch, and the kernel::KernelShape `brink_shape`.
std::string simd_source(const Recipe& recipe);

struct CudaVariant {
  bool cuts_steps = false;
  int points = 1;  // for each thread

  auto operator<=>(const CudaVariant&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};
std::string cuda_source(const Recipe& recipe, CudaVariant variant = {});

// As many as fit a thread's registers.
int most_points_for_a_thread(const Recipe& recipe);
// Whether the CUDA source says itself which products are fused with sums, so that all variants round alike.
bool fuses_explicitly(const Recipe& recipe);

// Defines `brink_baseline`, which runs kernel::Baseline. The recipe must use plain Milstein and measure
// nothing.
std::string baseline_source(const Recipe& recipe);

}  // namespace brink
