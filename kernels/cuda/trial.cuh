#pragma once

// The least that shows whether a model could be compiled and loaded: cuRAND's header, and a kernel.

#include "kernels/cuda/normals.cuh"

namespace brink::kernel {

extern "C" {
__device__ KernelShape brink_shape = {};
__global__ void brink_advance(const Launch launch) {
  *launch.results = CurandSource<float>(launch.plan, Purpose::wiener, 0, 0).draw_words().x;
}
}

}  // namespace brink::kernel
