#include "host/backend/cuda/nvrtc.hpp"

#include <nvrtc.h>

#include <filesystem>
#include <memory>

#include "host/codegen/kernel_cache.hpp"
#include "host/support/embedded.hpp"
#include "host/support/process.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/text.hpp"

namespace brink::gpu {
namespace {

void check_nvrtc(nvrtcResult status) {
  if (status != NVRTC_SUCCESS) throw RunError(std::string("NVRTC failed: ") + nvrtcGetErrorString(status));
}

// Headers beside the loaded NVRTC come first, since they are of its version.
std::string toolkit_headers() {
  const std::filesystem::path libraries =
      library_holding(reinterpret_cast<const void*>(&nvrtcVersion)).parent_path();
  for (const std::string& folder :
       {(libraries.parent_path() / "include").string(), environment("CUDA_HOME") + "/include",
        std::string(BRINK_CUDA_INCLUDE), std::string("/usr/local/cuda/include"), std::string("/usr/include")}) {
    if (std::filesystem::exists(folder + "/curand_philox4x32_x.h")) return folder;
  }
  throw RunError("the CUDA Toolkit's cuRAND headers were not found; set CUDA_HOME to the toolkit's folder");
}

std::vector<const char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

template <class Size, class Get>
std::string fetched(nvrtcProgram program, Size size_of, Get get) {
  std::size_t size = 0;
  check_nvrtc(size_of(program, &size));
  std::string bytes(size, '\0');
  check_nvrtc(get(program, bytes.data()));
  return bytes;
}

std::string compile(const std::string& source, const std::vector<std::string>& options, bool as_cubin) {
  std::vector<std::string> names;
  std::vector<std::string> headers;
  for (const EmbeddedFile& header : embedded_kernel_headers()) {
    names.emplace_back(header.path);
    headers.emplace_back(header.text);
  }
  nvrtcProgram program = nullptr;
  check_nvrtc(nvrtcCreateProgram(&program, source.c_str(), "model.cu", static_cast<int>(names.size()),
                                 pointers_to(headers).data(), pointers_to(names).data()));
  const std::unique_ptr<nvrtcProgram, decltype(&nvrtcDestroyProgram)> owner(&program, nvrtcDestroyProgram);
  if (nvrtcCompileProgram(program, static_cast<int>(options.size()), pointers_to(options).data()) !=
      NVRTC_SUCCESS) {
    constexpr std::size_t most_shown = 4000;
    throw RunError("NVRTC could not compile the model; --backend cpu does without it. It said:\n" +
                   fetched(program, nvrtcGetProgramLogSize, nvrtcGetProgramLog).substr(0, most_shown));
  }
  return as_cubin ? fetched(program, nvrtcGetCUBINSize, nvrtcGetCUBIN)
                  : fetched(program, nvrtcGetPTXSize, nvrtcGetPTX);
}

}  // namespace

std::string nvrtc_version() {
  int major = 0;
  int minor = 0;
  check_nvrtc(nvrtcVersion(&major, &minor));
  return fmt::format("NVRTC {}.{}", major, minor);
}

std::vector<int> supported_architectures() {
  int count = 0;
  check_nvrtc(nvrtcGetNumSupportedArchs(&count));
  std::vector<int> architectures(count);
  check_nvrtc(nvrtcGetSupportedArchs(architectures.data()));
  return architectures;
}

std::string device_code(const std::string& source, const Target& target, const std::string& device_name,
                        bool fuses_explicitly) {
  const std::string headers = toolkit_headers();
  const std::vector<std::string> options = {target.flag(),
                                            "-std=c++17",
                                            "-w",
                                            "--ftz=true",
                                            "--prec-div=false",
                                            "--prec-sqrt=false",
                                            fuses_explicitly ? "--fmad=false" : "--fmad=true",
                                            "-I" + headers,
                                            "-I" + headers + "/cccl"};
  const std::string toolchain = fmt::format("{} {} {}", nvrtc_version(), join(options, " "), device_name);
  return cached_kernel(source, toolchain, [&] { return compile(source, options, target.is_cubin); });
}

}  // namespace brink::gpu
