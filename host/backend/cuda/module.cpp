#include "host/backend/cuda/module.hpp"

#include "host/backend/cuda/nvrtc.hpp"

namespace brink::gpu {

Module::Module(const Gpu& gpu, const std::string& source) : library_(nullptr, cudaLibraryUnload) {
  check(cudaSetDevice(gpu.index), "being selected");
  cudaError_t status = cudaSuccess;
  for (const Target& target : targets_for(gpu.architecture, supported_architectures())) {
    const std::string code = device_code(source, target, gpu.name);
    cudaLibrary_t library = nullptr;
    status = cudaLibraryLoadData(&library, code.data(), nullptr, nullptr, 0, nullptr, nullptr, 0);
    if (status == cudaSuccess) {
      library_.reset(library);
      return;
    }
    cudaGetLastError();
  }
  check(status, "loading the model, which may need a newer driver");
}

const void* Module::function(const char* name) const {
  cudaKernel_t kernel = nullptr;
  check(cudaLibraryGetKernel(&kernel, library_.get(), name), "loading the model");
  return kernel;
}

kernel::KernelShape Module::shape() const {
  void* address = nullptr;
  std::size_t bytes = 0;
  check(cudaLibraryGetGlobal(&address, &bytes, library_.get(), "brink_shape"), "loading the model");
  kernel::KernelShape shape{};
  check(cudaMemcpy(&shape, address, sizeof shape, cudaMemcpyDeviceToHost), "loading the model");
  return shape;
}

}  // namespace brink::gpu
