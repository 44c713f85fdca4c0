#include "host/backend/cuda/gpu_kernel.hpp"
#include "host/backend/cuda/nvrtc.hpp"

namespace brink::gpu {
namespace {

class GpuDevice : public Device {
 public:
  explicit GpuDevice(int index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "describing itself");
    gpu_ = {index, properties.name, 10 * properties.major + properties.minor, properties.multiProcessorCount,
            properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor};
    targets_for(gpu_.architecture, supported_architectures());  // refuses a GPU that is too old
  }

  std::string name() const override { return gpu_.name; }
  std::string fingerprint() const override { return gpu_.name + nvrtc_version(); }
  // While one stream copies, and its thread prepares rows, the other keeps the GPU busy.
  int workers() const override { return 2; }
  // Several waves of threads, so that the last, partial one costs little.
  TaskSize task_size() const override { return {std::int64_t{4} * gpu_.resident_threads}; }

  std::unique_ptr<Kernel> compile(const Recipe& recipe) override {
    return std::make_unique<GpuKernel>(gpu_, recipe);
  }

 private:
  Gpu gpu_;
};

int count_gpus() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver || status == cudaErrorStubLibrary) {
    int driver = 0;
    if (status == cudaErrorStubLibrary || cudaDriverGetVersion(&driver) != cudaSuccess) driver = 0;
    throw RunError(driver_problem(driver, CUDART_VERSION));
  }
  if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) {
    throw RunError("CUDA finds no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES");
  }
  check(status, "starting up");
  return count;
}

}  // namespace

// The plug-in's entry. A GPU that cannot be used is passed over, unless it is the last hope.
extern "C" void brink_find_gpus(Devices* devices) {
  for (int index = 0, count = count_gpus(); index < count; ++index) {
    try {
      devices->push_back(std::make_shared<GpuDevice>(index));
    } catch (const RunError&) {
      if (index == count - 1 && devices->empty()) throw;
    }
  }
}

}  // namespace brink::gpu
