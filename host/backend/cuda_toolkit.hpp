#pragma once

#include <array>
#include <filesystem>

#include "host/backend/backend.hpp"
#include "host/codegen/cuda_source.hpp"

// CUDA is a plug-in for each major version, so that the program starts on a machine without its libraries.

namespace brink {

// In the order in which they are tried. The older serves older drivers and GPUs.
inline constexpr std::array cuda_versions = {13, 12};

class CudaToolkit {
 public:
  virtual ~CudaToolkit() = default;

  // Such as "NVRTC 13.0".
  virtual std::string version() const = 0;
  virtual Devices devices() const = 0;
  // A CUBIN for an architecture such as 80. It needs no GPU or driver.
  virtual std::string machine_code(const Recipe& recipe, CudaVariant variant, int architecture) const = 0;
};

// Whether this brink has the plug-in for that version, or for any.
bool is_built_for_cuda(int major);
bool is_built_for_cuda();

// These throw a RunError that says why not.
const CudaToolkit& cuda_toolkit(int major);
const CudaToolkit& any_cuda_toolkit();
Devices cuda_devices();

// The folders that may hold that version's lib/, include/ and bin/: NVIDIA's wheels wherever Python would
// import them from, a conda environment, and CUDA_HOME.
std::vector<std::filesystem::path> cuda_folders(int major);

}  // namespace brink
