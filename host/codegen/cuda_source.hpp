#pragma once

#include <string>

#include "host/codegen/recipe.hpp"

namespace brink {

// One of the CUDA kernels of a recipe. They all give the same bits.
struct CudaVariant {
  bool cuts_steps = false;
  int points = 1;             // for each thread
  bool shares_noise = false;  // within teams; see kernel::Launch

  auto operator<=>(const CudaVariant&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};
std::string cuda_source(const Recipe& recipe, CudaVariant variant = {});

// Whether the kernel that cuts no steps cannot serve the recipe.
bool always_cuts(const Recipe& recipe);
// 1, or for a model with many patches a whole block.
int threads_for_a_path(const Recipe& recipe);
// As many as fit a thread's registers.
int most_points_for_a_thread(const Recipe& recipe);
// Whether the source says itself which products are fused with sums, so that all variants round alike.
bool fuses_explicitly(const Recipe& recipe);

}  // namespace brink
