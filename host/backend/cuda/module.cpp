#include "host/backend/cuda/module.hpp"

#include "host/backend/cuda/nvrtc.hpp"

namespace brink::gpu {

Module::Module(const Gpu& gpu, const std::string& source, bool fuses_explicitly)
    : library_(nullptr, cudaLibraryUnload) {
  check(cudaSetDevice(gpu.index), "being selected");
  cudaError_t status = cudaSuccess;
  void* address = nullptr;
  std::size_t bytes = 0;
  for (const Target& target : targets_for(gpu.architecture, supported_architectures())) {
    const std::string code = device_code(source, target, gpu.name, fuses_explicitly);
    cudaLibrary_t library = nullptr;
    status = cudaLibraryLoadData(&library, code.data(), nullptr, nullptr, 0, nullptr, nullptr, 0);
    if (status == cudaSuccess) library_.reset(library);
    // The driver puts off loading until the code is first used.
    if (status == cudaSuccess) status = cudaLibraryGetGlobal(&address, &bytes, library, "brink_shape");
    if (status == cudaSuccess) break;
    cudaGetLastError();
  }
  check(status, "loading the model, which may need a newer driver");

  check(cudaMemcpy(&shape_, address, sizeof shape_, cudaMemcpyDeviceToHost), "loading the model");
}

const void* Module::function(const char* name) const {
  cudaKernel_t kernel = nullptr;
  check(cudaLibraryGetKernel(&kernel, library_.get(), name), "loading the model");
  return kernel;
}

}  // namespace brink::gpu
