#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "host/codegen/recipe.hpp"

namespace brink {

// One Philox block of a path's stream, from Random123.
std::array<std::uint32_t, 4> reference_words(const kernel::Plan& plan, kernel::Purpose purpose,
                                             std::uint32_t path, std::uint64_t block);

// Box-Muller; see kernels/brownian.hpp.
std::array<double, 2> reference_normals(std::uint32_t first, std::uint32_t second);

struct ReferenceIncrements {
  std::vector<double> dw;
  std::vector<double> area;
};

// What the Brownian motions of a path do in step `step`, of length h.
void draw_reference_increments(const Recipe& recipe, const kernel::Plan& plan, std::uint32_t path, int step,
                               double h, ReferenceIncrements& total);

}  // namespace brink
