#include "host/backend/cuda/gpu_kernel.hpp"
#include "host/backend/cuda/nvrtc.hpp"
#include "host/backend/cuda_toolkit.hpp"
#include "host/backend/tuning.hpp"
#include "host/support/hash.hpp"
#include "kernels/cuda/reductions/reductions.hpp"

namespace brink::gpu {
namespace {

constexpr int streams = 32;  // the most that a GPU has queues for

class GpuDevice : public Device {
 public:
  explicit GpuDevice(int index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "describing itself");
    gpu_ = {index,
            properties.name,
            10 * properties.major + properties.minor,
            properties.multiProcessorCount,
            properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor,
            properties.totalGlobalMem};
    uuid_ = hex(digest_of({properties.uuid.bytes, sizeof properties.uuid.bytes}));
    targets_for(gpu_.architecture, supported_architectures());  // refuses a GPU that is too old
  }

  std::string name() const override { return gpu_.name; }
  std::string fingerprint() const override { return gpu_.name + nvrtc_version(); }
  std::string uuid() const override { return uuid_; }
  // Each has a stream. A round of a search is many small tasks, which fill the GPU only together.
  int workers() const override { return streams; }
  // Several waves of threads, so that the last, partial one costs little. While one such task is copied or
  // prepared, another keeps the GPU busy.
  TaskSize task_size() const override {
    const std::int64_t paths = std::int64_t{4} * gpu_.resident_threads;
    return {paths, 0, paths + paths / 2};
  }
  // On less, a search's own paths are enough.
  std::int64_t width() const override {
    constexpr int least_width = 8192;
    return gpu_.resident_threads >= least_width ? gpu_.resident_threads : 0;
  }

  // CUDA makes a context, and loads code, only when they are first needed.
  void try_out() override {
    check(cudaSetDevice(gpu_.index), "being selected");
    constexpr std::size_t bytes_of_a_small_task = 1 << 19;
    const Stream stream(gpu_.index);
    if (stream.has_memory_pools()) keep_freed_memory();
    const Buffer<char> memory(bytes_of_a_small_task, stream);
    load_reductions();
    const Module module(gpu_, "#include \"kernels/cuda/trial.cuh\"\n", true);
    tuning_ = saved_tuning(*this);
  }

  std::vector<Tuning> tunings() const override {
    std::vector<Tuning> all;
    for (const int points : {1, 2, 4}) {
      for (const int threads : {64, 128, 256}) all.push_back({threads, points});
    }
    return all;
  }
  void tune(const Tuning& tuning) override { tuning_ = tuning; }

  std::unique_ptr<Kernel> compile(const Recipe& recipe) override {
    return std::make_unique<GpuKernel>(gpu_, recipe, tuning_);
  }

 private:
  // By default the pool gives its memory back at every wait, and each task would have to map it again.
  void keep_freed_memory() const {
    cudaMemPool_t pool = nullptr;
    std::uint64_t bytes = gpu_.bytes_of_memory / 2;
    check(cudaDeviceGetDefaultMemPool(&pool, gpu_.index), "describing its memory");
    check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &bytes), "setting up its memory");
  }

  Gpu gpu_;
  std::string uuid_;
  Tuning tuning_;
};

int count_gpus() {
  setenv("CUDA_DEVICE_MAX_CONNECTIONS", std::to_string(streams).c_str(), 0);  // NOLINT(concurrency-mt-unsafe)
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

class LoadedToolkit : public CudaToolkit {
 public:
  std::string version() const override { return nvrtc_version(); }

  // A GPU that cannot be used is passed over, unless it is the last hope.
  Devices devices() const override {
    Devices found;
    for (int index = 0, count = count_gpus(); index < count; ++index) {
      try {
        found.push_back(std::make_shared<GpuDevice>(index));
      } catch (const RunError&) {
        if (index == count - 1 && found.empty()) throw;
      }
    }
    return found;
  }

  std::string machine_code(const Recipe& recipe, CudaVariant variant, int architecture) const override {
    return compile_afresh(cuda_source(recipe, variant), {architecture, true}, fuses_explicitly(recipe));
  }
};

}  // namespace

// The plug-in's entry.
extern "C" const CudaToolkit* brink_cuda_toolkit() {
  static const LoadedToolkit toolkit;
  return &toolkit;
}

}  // namespace brink::gpu
