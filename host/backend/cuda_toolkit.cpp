#include "host/backend/cuda_toolkit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "brink/errors.hpp"
#include "host/support/process.hpp"
#include "host/support/shared_library.hpp"

namespace brink {
namespace {

std::filesystem::path plugin_for(int major) {
  return plugin_path(major == cuda_versions[0] ? "cuda" : fmt::format("cuda{}", major));
}

// The plug-in names them without their folders, and takes those that are open already.
void load_cuda_libraries(int major) {
  for (const char* library : {"cudart", "nvrtc"}) {
    const std::string name = fmt::format("lib{}.so.{}", library, major);
    const auto found = find_among(cuda_folders(major), {"lib/" + name, "lib64/" + name});
    if (found && !is_loaded(name))
      SharedLibrary(*found, true);  // NOLINT(bugprone-unused-raii): it stays loaded
  }
}

// From the first toolkit with which it works. A failure to load says less than any other, so it is reported
// last.
template <class Use>
auto with_a_toolkit(const Use& use) {
  std::string of_loading;
  std::string of_use;
  for (const int major : cuda_versions) {
    std::string* reason = &of_loading;
    try {
      if (!is_built_for_cuda(major)) continue;
      const CudaToolkit& toolkit = cuda_toolkit(major);
      reason = &of_use;
      return use(toolkit);
    } catch (const RunError& error) {
      if (reason->empty()) *reason = error.what();
    }
  }
  if (!is_built_for_cuda()) throw RunError("this brink was built without CUDA, which only a GPU needs");
  throw RunError(of_use.empty() ? of_loading : of_use);
}

}  // namespace

bool is_built_for_cuda(int major) { return std::filesystem::exists(plugin_for(major)); }
bool is_built_for_cuda() {
  return std::ranges::any_of(cuda_versions, [](int major) { return is_built_for_cuda(major); });
}

const CudaToolkit& cuda_toolkit(int major) {
  try {
    load_cuda_libraries(major);
    return *SharedLibrary(plugin_for(major), true).find<const CudaToolkit*()>("brink_cuda_toolkit")();
  } catch (const RunError& error) {
    throw RunError(fmt::format("the CUDA libraries cannot be loaded ({}); `brink doctor` says which to install",
                               error.what()));
  }
}

const CudaToolkit& any_cuda_toolkit() {
  return *with_a_toolkit([](const CudaToolkit& toolkit) { return &toolkit; });
}

Devices cuda_devices() {
  return with_a_toolkit([](const CudaToolkit& toolkit) { return toolkit.devices(); });
}

std::vector<std::filesystem::path> cuda_folders(int major) {
  // Up to CUDA 12 each wheel has a folder of its own.
  const std::vector<std::string> parts =
      major > 12 ? std::vector{fmt::format("cu{}", major)}
                 : std::vector<std::string>{"cuda_nvrtc", "cuda_runtime", "curand", "cuda_cccl"};
  std::vector<std::filesystem::path> folders;
  std::istringstream wheels(environment("BRINK_NVIDIA") + ":" +
                            (plugin_for(major).parent_path() / "../../nvidia").string());
  for (std::string root; std::getline(wheels, root, ':');) {
    if (root.empty()) continue;
    for (const std::string& part : parts) folders.push_back(std::filesystem::path(root) / part);
  }
  for (const std::string& root : {environment("CONDA_PREFIX"), environment("CUDA_HOME")}) {
    if (!root.empty())
      folders.insert(folders.end(), {root + "/targets/x86_64-linux", root + "/targets/sbsa-linux", root});
  }
  return folders;
}

}  // namespace brink
