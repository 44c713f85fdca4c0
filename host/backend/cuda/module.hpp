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
  std::size_t bytes_of_memory = 0;
};

// A source compiled for one GPU, and loaded.
class Module {
 public:
  Module(const Gpu& gpu, const std::string& source, bool fuses_explicitly = false);

  const void* function(const char* name) const;
  const kernel::KernelShape& shape() const { return shape_; }

 private:
  std::unique_ptr<CUlib_st, cudaError_t (*)(cudaLibrary_t)> library_;
  kernel::KernelShape shape_{};
};

}  // namespace brink::gpu
