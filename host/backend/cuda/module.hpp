#pragma once

#include <memory>
#include <string>

#include "host/backend/backend.hpp"
#include "kernels/cuda/reductions/runtime.hpp"

namespace brink::gpu {

struct Gpu {
  int index;
  std::string name;
  int architecture;
  int multiprocessors;
  int resident_threads;  // on all of them together
};

// A source compiled for one GPU, and loaded.
class Module {
 public:
  Module(const Gpu& gpu, const std::string& source);

  const void* function(const char* name) const;
  kernel::KernelShape shape() const;

 private:
  std::unique_ptr<CUlib_st, cudaError_t (*)(cudaLibrary_t)> library_;
};

}  // namespace brink::gpu
