#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "brink/errors.hpp"

// Which code to make for a GPU, and what to say when there is none. Nothing here needs CUDA itself.

namespace brink::gpu {

struct Target {
  int architecture;  // such as 80
  bool is_cubin;     // otherwise PTX, which the driver compiles

  std::string flag() const { return fmt::format("-arch={}_{}", is_cubin ? "sm" : "compute", architecture); }
};

// What to try, in order. A GPU that the toolkit does not know gets PTX for the newest architecture before it.
inline std::vector<Target> targets_for(int architecture, const std::vector<int>& supported) {
  int nearest = 0;
  for (const int candidate : supported)
    nearest = candidate <= architecture ? std::max(nearest, candidate) : nearest;
  if (nearest == 0) {
    const int oldest = *std::min_element(supported.begin(), supported.end());
    throw RunError(
        fmt::format("the GPU has compute capability {}.{}, and this CUDA Toolkit needs {}.{} or later; `brink "
                    "doctor` names one that serves it",
                    architecture / 10, architecture % 10, oldest / 10, oldest % 10));
  }
  if (nearest < architecture) return {{nearest, false}};
  return {{architecture, true}, {architecture, false}};
}

// Versions are as CUDA gives them: 13000 for 13.0, and 0 for no driver.
inline std::string driver_problem(int driver, int runtime) {
  if (driver == 0) return "no NVIDIA driver is installed, so there is no GPU to run on";
  return fmt::format(
      "the NVIDIA driver supports CUDA {}.{}, which is too old for CUDA {}.{}; `brink doctor` says whether to "
      "update the driver or to take another toolkit",
      driver / 1000, driver % 1000 / 10, runtime / 1000, runtime % 1000 / 10);
}

}  // namespace brink::gpu
