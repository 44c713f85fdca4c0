#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "brink/errors.hpp"

// Checked calls into the CUDA runtime, and owners for what it hands out. Destructors ignore errors, since after
// a fault every call repeats it.

namespace brink::gpu {

class OutOfMemory : public RunError {
 public:
  using RunError::RunError;
};

inline void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // so that the next check does not see this error again
  const std::string what = std::string("the GPU failed while ") + doing + ": " + cudaGetErrorString(status) +
                           " (" + cudaGetErrorName(status) + ")";
  if (status == cudaErrorMemoryAllocation)
    throw OutOfMemory(what + ". Free some of its memory, or use --backend cpu");
  throw RunError(what + ". If this happens again, check the GPU with nvidia-smi, or use --backend cpu");
}

// Selects the device for the calling thread.
class Stream {
 public:
  explicit Stream(int device) {
    check(cudaSetDevice(device), "being selected");
    int has_pools = 0;
    check(cudaDeviceGetAttribute(&has_pools, cudaDevAttrMemoryPoolsSupported, device), "describing itself");
    has_memory_pools_ = has_pools != 0;
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "creating a stream");
    check(cudaEventCreateWithFlags(&done_, cudaEventBlockingSync | cudaEventDisableTiming),
          "creating a stream");
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() {
    cudaEventDestroy(done_);
    cudaStreamDestroy(stream_);
  }

  cudaStream_t get() const { return stream_; }
  bool has_memory_pools() const { return has_memory_pools_; }
  // Asleep, whatever the context's own setting. Waiting for the stream itself could spin a core.
  void wait(const char* doing) const {
    check(cudaEventRecord(done_, stream_), doing);
    check(cudaEventSynchronize(done_), doing);
  }

  // In the stream's order, so that other streams are never held up. Some virtual GPUs cannot do that.
  void* allocate(std::size_t bytes) const {
    void* memory = nullptr;
    check(has_memory_pools_ ? cudaMallocAsync(&memory, bytes, stream_) : cudaMalloc(&memory, bytes),
          "allocating memory");
    return memory;
  }
  void release(void* memory) const { has_memory_pools_ ? cudaFreeAsync(memory, stream_) : cudaFree(memory); }

 private:
  cudaStream_t stream_ = nullptr;
  cudaEvent_t done_ = nullptr;
  bool has_memory_pools_ = false;
};

template <class T>
class Buffer {
 public:
  Buffer(std::size_t count, const Stream& stream)
      : data_(static_cast<T*>(stream.allocate((count > 0 ? count : 1) * sizeof(T)))),
        count_(count),
        stream_(stream) {}
  Buffer(const T* values, std::size_t count, const Stream& stream) : Buffer(count, stream) {
    check(cudaMemcpyAsync(data_, values, count * sizeof(T), cudaMemcpyHostToDevice, stream.get()),
          "receiving data");
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { stream_.release(data_); }

  T* data() const { return data_; }
  void clear() const { check(cudaMemsetAsync(data_, 0, count_ * sizeof(T), stream_.get()), "clearing memory"); }

  std::vector<T> to_host() const { return to_host(0, count_); }
  std::vector<T> to_host(std::size_t first, std::size_t count) const {
    std::vector<T> values(count);
    stream_.wait("working");  // a copy to pageable memory would spin until then
    check(
        cudaMemcpyAsync(values.data(), data_ + first, count * sizeof(T), cudaMemcpyDeviceToHost, stream_.get()),
        "sending results");
    stream_.wait("sending results");
    return values;
  }

 private:
  T* data_;
  std::size_t count_;
  const Stream& stream_;
};

}  // namespace brink::gpu
