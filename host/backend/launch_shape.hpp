#pragma once

#include "host/backend/backend.hpp"
#include "host/codegen/cuda_source.hpp"

namespace brink {

// How a task is laid out on a GPU's threads. Nothing here needs CUDA itself.
struct LaunchShape {
  CudaVariant variant;
  int team = 1;  // see kernel::Launch
  std::size_t threads = 0;
};

LaunchShape shape_for(const Recipe& recipe, const Task& task, const Tuning& tuning, int multiprocessors);

}  // namespace brink
