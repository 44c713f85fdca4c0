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

  void append(const Recipe& recipe, const ReferenceIncrements& later);
  // Takes off the first `share` of an interval of this length, with the stream's normals from that number on.
  ReferenceIncrements cut(double share, double length, const kernel::Plan& plan, kernel::Purpose purpose,
                          std::uint32_t path, std::uint64_t first_normal);
};

// What the Brownian motions of a path do in one substep, of length h. Substeps are numbered from time zero.
void draw_reference_increments(const Recipe& recipe, const kernel::Plan& plan, std::uint32_t path,
                               std::uint64_t substep, double h, ReferenceIncrements& drawn);

}  // namespace brink
