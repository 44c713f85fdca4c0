#pragma once

#include <optional>

#include "host/backend/cuda/gpu_kernel.hpp"

namespace brink::gpu {

// A task's paths on the device, with a stream of their own.
class LoadedTask {
 public:
  LoadedTask(const GpuKernel& kernel, const Task& task);

  void advance_to(int step, const Pulse& pulse);
  kernel::Launch& launch() { return launch_; }
  const Stream& stream() const { return stream_; }
  std::size_t places() const { return static_cast<std::size_t>(launch_.points) * launch_.paths; }

 private:
  LaunchLength length_of(const LaunchShape& shape) const;
  int threads_per_block(const void* function, std::size_t threads) const;
  void start(const LaunchShape& shape, kernel::Launch launch) const;
  void cut_what_was_strained(const Pulse& pulse);

  const GpuKernel& kernel_;
  LaunchShape shape_;
  kernel::Launch launch_;
  double jumps_per_step_;
  Stream stream_;
  std::string packed_;
  Buffer<char> rows_;
  std::optional<Buffer<char>> states_;
  std::optional<Buffer<char>> workspace_;
  std::optional<Buffer<char>> history_;
  std::optional<Buffer<unsigned char>> strained_;
};

}  // namespace brink::gpu
