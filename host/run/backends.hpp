#pragma once

#include <string>
#include <vector>

#include "host/backend/backend.hpp"

namespace brink {

inline const std::vector<std::string> backend_names = {"cuda", "cpu", "reference"};

struct Backend {
  std::string name;
  Devices devices;
  std::string note = {};     // why `auto` passed over the GPU
  std::string warning = {};  // why the reference stands in for the SIMD back end

  // Such as "2 x NVIDIA A100".
  std::string device_names() const;
};

// Which of the GPUs that are found a process takes.
using GpuShare = std::function<Devices(const Devices&)>;

// Exactly this back end, or a RunError that says why it cannot run.
Backend open_exactly(const std::string& name, int threads, const GpuShare& share = {});

// `auto` takes a GPU if one can be used. Without a compiler, `auto` and `cpu` use the reference.
Backend open_backend(const std::string& name, int threads, const GpuShare& share = {});

}  // namespace brink
