#include "host/backend/reference_noise.hpp"

#include <Random123/philox.h>

#include <cmath>
#include <numbers>

namespace brink {
namespace {

// Normals number `first` and on of a stream, where normal n comes from block n / 4.
std::vector<double> normals_from(const kernel::Plan& plan, kernel::Purpose purpose, std::uint32_t path,
                                 std::uint64_t first, int count) {
  std::vector<double> normals;
  normals.reserve(count);
  std::array<std::uint32_t, 4> words{};
  for (std::uint64_t n = first; n < first + count; ++n) {
    if (n == first || n % 4 == 0) words = reference_words(plan, purpose, path, n / 4);
    const std::array<double, 2> pair = reference_normals(words[n & 2U], words[(n & 2U) + 1]);
    normals.push_back(pair[n % 2]);
    if (n % 2 == 0 && n + 1 < first + count) normals.push_back(pair[++n % 2]);
  }
  return normals;
}

// The series in kernels/brownian.hpp, for a step of length 1 whose increments are w.
std::vector<double> unit_areas(const Recipe& recipe, const kernel::Plan& plan, std::uint32_t path,
                               std::uint64_t fine_step, const std::vector<double>& w) {
  const auto whole_blocks = [](int normals) { return (normals + 3) / 4 * 4; };
  const int m = recipe.noises;
  const std::ptrdiff_t per_term = whole_blocks(2 * m);
  const int per_step =
      plan.levy_terms * whole_blocks(2 * m) + whole_blocks(m + static_cast<int>(recipe.areas.size()));
  const std::vector<double> z =
      normals_from(plan, kernel::Purpose::levy_area, path, fine_step * per_step, per_step);
  const double* gamma = &z[plan.levy_terms * per_term];

  std::vector<double> areas;
  for (const auto& [j, k] : recipe.areas) {
    double sum = plan.levy_tail * (w[j] * gamma[k] - w[k] * gamma[j] + gamma[m + areas.size()]);
    for (int r = 1; r <= plan.levy_terms; ++r) {
      const double* alpha = &z[(r - 1) * per_term];
      const double* beta = alpha + m;
      sum += (alpha[j] * (beta[k] - std::numbers::sqrt2 * w[k]) -
              alpha[k] * (beta[j] - std::numbers::sqrt2 * w[j])) /
             r;
    }
    areas.push_back(sum / (2 * std::numbers::pi));
  }
  return areas;
}

}  // namespace

std::array<std::uint32_t, 4> reference_words(const kernel::Plan& plan, kernel::Purpose purpose,
                                             std::uint32_t path, std::uint64_t block) {
  const auto low = [](std::uint64_t value) { return static_cast<std::uint32_t>(value); };
  const auto words = r123::Philox4x32()({{low(block), low(block >> 32U), path, plan.stream(purpose)}},
                                        {{low(plan.seed), low(plan.seed >> 32U)}});
  return {words[0], words[1], words[2], words[3]};
}

std::array<double, 2> reference_normals(std::uint32_t first, std::uint32_t second) {
  const double radius = std::sqrt(-2 * std::log((first + 0.5) * 0x1p-32));
  const double angle = 2 * std::numbers::pi * second * 0x1p-32;
  return {radius * std::cos(angle), radius * std::sin(angle)};
}

void ReferenceIncrements::append(const Recipe& recipe, const ReferenceIncrements& later) {
  for (std::size_t p = 0; p < area.size(); ++p) {
    const auto [j, k] = recipe.areas[p];
    area[p] += later.area[p] + (dw[j] * later.dw[k] - dw[k] * later.dw[j]) / 2;  // Chen
  }
  for (std::size_t j = 0; j < dw.size(); ++j) dw[j] += later.dw[j];
}

ReferenceIncrements ReferenceIncrements::cut(double share, double length, const kernel::Plan& plan,
                                             kernel::Purpose purpose, std::uint32_t path,
                                             std::uint64_t first_normal) {
  const std::vector<double> z =
      normals_from(plan, purpose, path, first_normal, static_cast<int>(dw.size() + 2 * area.size()));
  const double spread = std::sqrt(share * (1 - share) * length);
  ReferenceIncrements first = *this;
  for (std::size_t j = 0; j < dw.size(); ++j) {
    first.dw[j] = share * dw[j] + spread * z[j];
    dw[j] -= first.dw[j];
  }
  for (std::size_t p = 0; p < area.size(); ++p) {
    first.area[p] = share * (spread > 0 ? length / 2 * z[dw.size() + 2 * p] : area[p]);
    area[p] = (1 - share) * (spread > 0 ? length / 2 * z[dw.size() + 2 * p + 1] : area[p]);
  }
  return first;
}

void draw_reference_increments(const Recipe& recipe, const kernel::Plan& plan, std::uint32_t path,
                               std::uint64_t substep, double h, ReferenceIncrements& drawn) {
  drawn.dw = normals_from(plan, kernel::Purpose::wiener, path, substep * recipe.noises, recipe.noises);
  if (!recipe.areas.empty()) drawn.area = unit_areas(recipe, plan, path, substep, drawn.dw);
  for (double& value : drawn.dw) value *= std::sqrt(h);
  for (double& value : drawn.area) value *= h;
}

}  // namespace brink
