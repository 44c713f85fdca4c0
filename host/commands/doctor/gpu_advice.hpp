#pragma once

#include <set>
#include <string>

namespace brink {

// What decides whether a GPU can run a model.
struct GpuSetting {
  int driver = 0;               // the newest major version of CUDA that it serves; 0 if there is none
  int architecture = 0;         // of the newest GPU, such as 80; 0 if that is unknown
  std::set<int> plugins = {};   // the major versions that this brink was built for
  std::set<int> toolkits = {};  // and those with which it can compile a model
  bool came_with_pip = false;
};

// The driver and the architecture, from the driver's own library.
GpuSetting setting_of_the_driver();

// The next thing to do, when the GPU cannot be used.
std::string gpu_remedy(const GpuSetting& setting);

}  // namespace brink
