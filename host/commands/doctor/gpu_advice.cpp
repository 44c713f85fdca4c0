#include "host/commands/doctor/gpu_advice.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brink/errors.hpp"
#include "host/support/shared_library.hpp"

namespace brink {

GpuSetting setting_of_the_driver() {
  constexpr int major_of_capability = 75;  // and the minor next, among the driver's attributes of a device
  GpuSetting setting;
  try {
    const SharedLibrary driver("libcuda.so.1", true);
    int version = 0;
    if (driver.find<int(int*)>("cuDriverGetVersion")(&version) == 0) setting.driver = version / 1000;
    const auto attribute = driver.find<int(int*, int, int)>("cuDeviceGetAttribute");
    if (driver.find<int(unsigned)>("cuInit")(0) != 0) return setting;
    for (int device = 0, major = 0, minor = 0; attribute(&major, major_of_capability, device) == 0 &&
                                               attribute(&minor, major_of_capability + 1, device) == 0;
         ++device)
      setting.architecture = std::max(setting.architecture, 10 * major + minor);
  } catch (const RunError&) {
    // There is no driver.
  }
  return setting;
}

// CUDA 13 needs driver 580 and a T4 or newer. CUDA 12 needs driver 525, and brink's code for it a P100 or
// newer.
std::string gpu_remedy(const GpuSetting& setting) {
  const auto is_older_than = [&](int least) {
    return setting.architecture > 0 && setting.architecture < least;
  };
  if (is_older_than(60)) return "a GPU of compute capability 6.0 or later";
  if (setting.driver > 0 && setting.driver < 12) return "update the NVIDIA driver to version 525 or later";
  const bool needs_12 = setting.driver == 12 || is_older_than(75);
  const auto serves = [&](const std::set<int>& versions) {
    return versions.contains(12) || (!needs_12 && versions.contains(13));
  };
  if (!serves(setting.plugins))
    return fmt::format("with CUDA Toolkit {} installed: tools/setup", needs_12 ? "12.9" : "13");
  if (serves(setting.toolkits)) return setting.driver > 0 ? "nvidia-smi" : "";
  const bool takes_12 = needs_12 || !setting.plugins.contains(13);
  if (setting.came_with_pip) return fmt::format("pip install \"brink[{}]\"", takes_12 ? "cuda12" : "cuda");
  return fmt::format("sudo apt-get install cuda-toolkit-{}", takes_12 ? "12-9" : "13-0");
}

}  // namespace brink
