#pragma once

#include "kernels/portable.hpp"

namespace brink::kernel {

// Two columns of per-path results; often one column, twice.
struct ColumnPair {
  int a;
  int b;
  // If these differ, only paths whose first value is above the one and up to the other are tallied.
  double above = 0;
  double up_to = 0;

  BRINK_INLINE bool takes(double value) const { return above == up_to || (value > above && value <= up_to); }
};

// The mergeable sums of a pair of columns, over the paths that have both values. They are kept about the
// mean, so that equal values have a variance of exactly zero.
struct Tally {
  double count;
  double mean_a;
  double mean_b;
  double comoment;  // the sum of (a - mean_a)(b - mean_b)
};

// Chan, Golub and LeVeque (1979).
BRINK_INLINE Tally merged(const Tally& x, const Tally& y) {
  if (y.count == 0) return x;
  if (x.count == 0) return y;
  const double count = x.count + y.count;
  const double weight = y.count / count;
  const double gap_a = y.mean_a - x.mean_a;
  const double gap_b = y.mean_b - x.mean_b;
  return {count, x.mean_a + gap_a * weight, x.mean_b + gap_b * weight,
          x.comoment + y.comoment + gap_a * gap_b * x.count * weight};
}

// Of `count` paths. Sums are taken about the first values, so that equal values give exactly no spread.
BRINK_INLINE Tally tally_of(const ColumnPair& pair, const double* a, const double* b, int count) {
  Tally sums{};
  int taken = 0;
  double origin_a = 0;
  double origin_b = 0;
  for (int i = 0; i < count; ++i) {
    if (a[i] != a[i] || b[i] != b[i] || !pair.takes(a[i])) continue;  // NOLINT(misc-redundant-expression): NaN
    if (taken++ == 0) {
      origin_a = a[i];
      origin_b = b[i];
    }
    sums.mean_a += a[i] - origin_a;
    sums.mean_b += b[i] - origin_b;
    sums.comoment += (a[i] - origin_a) * (b[i] - origin_b);
  }
  if (taken == 0) return sums;
  const double paths = taken;
  return {paths, origin_a + sums.mean_a / paths, origin_b + sums.mean_b / paths,
          sums.comoment - sums.mean_a * sums.mean_b / paths};
}

// Equal cells over a column of frames. The upper edge belongs to no cell.
struct Bins {
  int column;
  bool exponentiate;  // the column holds logarithms, and the edges do not
  double low;
  double high;
  int count;

  // The cell of a value that has been exponentiated if need be, or -1.
  BRINK_INLINE int cell_of(double value) const {
    const double place = (value - low) / (high - low) * count;
    return place >= 0 && place < count ? static_cast<int>(place) : -1;
  }
};

// The quantile of `count` sorted values, interpolated as in R's default.
BRINK_INLINE double quantile_of_sorted(const double* sorted, int count, double probability) {
  if (count == 0) return not_a_number();
  const double place = probability * (count - 1);
  const int below = static_cast<int>(place);
  return place == below ? sorted[below] : sorted[below] + (place - below) * (sorted[below + 1] - sorted[below]);
}

}  // namespace brink::kernel
