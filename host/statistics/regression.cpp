#include "host/statistics/regression.hpp"

#include <algorithm>
#include <cmath>

namespace brink {

// Gauss-Jordan elimination on the comoments, one control at a time, with the offsets as an extra column.
ControlFit fit_controls(double count, const std::vector<double>& offsets, const std::vector<double>& roundings,
                        const std::function<double(int, int)>& comoment) {
  constexpr double samples_per_control = 6;

  const int n = static_cast<int>(offsets.size());
  std::vector rows(n, std::vector<double>(n + 1));
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) rows[i][j] = comoment(std::min(i, j), std::max(i, j));
    rows[i][n] = offsets[i];
  }

  ControlFit fit{std::vector<double>(n)};
  std::vector<int> chosen;
  for (int k = 1; k < n && (fit.used + 1) * samples_per_control <= count; ++k) {
    const double pivot = rows[k][k];
    if (std::isnan(offsets[k]) || !(pivot > 1e-8 * comoment(k, k) + roundings[k] * roundings[k] * count))
      continue;
    fit.leverage += rows[k][n] * rows[k][n] / pivot;
    for (double& entry : rows[k]) entry /= pivot;
    for (int i = 0; i < n; ++i) {
      const double factor = i == k ? 0 : rows[i][k];
      for (int j = 0; j <= n; ++j) rows[i][j] -= factor * rows[k][j];
    }
    chosen.push_back(k);
    ++fit.used;
  }
  for (const int k : chosen) fit.slopes[k] = rows[k][0];
  fit.residual_variance = count > 1 ? std::max(0.0, rows[0][0]) / (count - 1 - fit.used) : NAN;
  return fit;
}

}  // namespace brink
