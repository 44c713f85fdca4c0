#include "host/backend/cuda/nvrtc.hpp"

#include <nvrtc.h>

#include <filesystem>
#include <memory>

#include "host/backend/cuda_toolkit.hpp"
#include "host/codegen/kernel_cache.hpp"
#include "host/support/embedded.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/text.hpp"

namespace brink::gpu {
namespace {

void check_nvrtc(nvrtcResult status) {
  if (status != NVRTC_SUCCESS) throw RunError(std::string("NVRTC failed: ") + nvrtcGetErrorString(status));
}

std::pair<int, int> major_and_minor() {
  std::pair<int, int> version;
  check_nvrtc(nvrtcVersion(&version.first, &version.second));
  return version;
}

std::filesystem::path folder_of_nvrtc() {
  return library_holding(reinterpret_cast<const void*>(&nvrtcVersion)).parent_path();
}

// NVRTC opens these by name alone, which fails unless their folder is known to the loader or they are open
// already.
void load_builtins() {
  const auto [major, minor] = major_and_minor();
  const std::filesystem::path path =
      folder_of_nvrtc() / fmt::format("libnvrtc-builtins.so.{}.{}", major, minor);
  if (std::filesystem::exists(path))
    SharedLibrary(path, true);  // NOLINT(bugprone-unused-raii): it stays loaded
}

// Those beside the loaded NVRTC come first, since they are of its version. pip puts each in a package of its
// own.
std::string folder_with(const std::string& header) {
  std::vector<std::filesystem::path> roots = cuda_folders(major_and_minor().first);
  roots.insert(roots.begin(), folder_of_nvrtc().parent_path());
  roots.insert(roots.end(),
               {std::filesystem::path(BRINK_CUDA_INCLUDE).parent_path(), "/usr/local/cuda", "/usr"});
  if (const auto found = find_among(roots, {"include/" + header, "include/cccl/" + header}))
    return found->string().substr(0, found->string().size() - header.size() - 1);
  throw RunError(fmt::format(
      "the CUDA Toolkit's headers were not found ({} is missing); set CUDA_HOME to the toolkit's folder",
      header));
}

std::vector<std::string> options_for(const Target& target, bool fuses_explicitly) {
  // By default the assembler spares a few registers by working out a step's constants again in every step.
  return {target.flag(),
          "-std=c++17",
          "-w",
          "--ftz=true",
          "--prec-div=false",
          "--prec-sqrt=false",
          fuses_explicitly ? "--fmad=false" : "--fmad=true",
          "-Xptxas=--register-usage-level=7",
          "-I" + folder_with("curand_philox4x32_x.h"),
          "-I" + folder_with("nv/target"),
          "-I" + folder_with("nv/target") + "/cccl"};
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
  load_builtins();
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
  const auto [major, minor] = major_and_minor();
  return fmt::format("NVRTC {}.{}", major, minor);
}

std::vector<int> supported_architectures() {
  int count = 0;
  check_nvrtc(nvrtcGetNumSupportedArchs(&count));
  std::vector<int> architectures(count);
  check_nvrtc(nvrtcGetSupportedArchs(architectures.data()));
  return architectures;
}

std::string compile_afresh(const std::string& source, const Target& target, bool fuses_explicitly) {
  return compile(source, options_for(target, fuses_explicitly), target.is_cubin);
}

std::string device_code(const std::string& source, const Target& target, const std::string& device_name,
                        bool fuses_explicitly) {
  const std::vector<std::string> options = options_for(target, fuses_explicitly);
  const std::string toolchain = fmt::format("{} {} {}", nvrtc_version(), join(options, " "), device_name);
  return cached_kernel(source, toolchain, [&] { return compile(source, options, target.is_cubin); });
}

}  // namespace brink::gpu
