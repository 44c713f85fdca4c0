#pragma once

#include <compare>
#include <cstdint>

namespace brink {

// Some paths on one time grid. Runs with the same replicate, and the same step / substeps, share their noise.
struct Run {
  double step;
  double burn_in;
  double end;
  std::int64_t paths;
  std::int64_t block = 0;  // paths to one independent estimate; or 0 to deal them all into the folds
  std::uint32_t replicate = 0;
  int substeps = 1;
  int folds = 1;
  std::int64_t first_path = 0;
  bool tapers = false;
  // Paths may also begin half way through the burn-in, on the noise that they would have had anyway.
  bool may_start_late = false;
  bool starts_late = false;

  double start() const { return starts_late ? burn_in / 2 : 0; }
  double path_steps() const { return (end - start()) / step * static_cast<double>(paths); }
  // On the same noise.
  Run with_longer_step(int factor) const {
    Run coarse = *this;
    coarse.step *= factor;
    coarse.substeps *= factor;
    return coarse;
  }
  auto operator<=>(const Run&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

}  // namespace brink
