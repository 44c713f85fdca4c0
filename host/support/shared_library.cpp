#include "host/support/shared_library.hpp"

#include <dlfcn.h>

#include "brink/errors.hpp"
#include "host/support/files.hpp"

namespace brink {

SharedLibrary::SharedLibrary(const std::filesystem::path& path, bool global)
    : handle_(dlopen(path.c_str(), RTLD_NOW | (global ? RTLD_GLOBAL | RTLD_NODELETE : RTLD_LOCAL))) {
  if (handle_ == nullptr) throw RunError(dlerror());
}

SharedLibrary::~SharedLibrary() { dlclose(handle_); }

void* SharedLibrary::address_of(const char* name) const {
  void* address = dlsym(handle_, name);
  if (address == nullptr) throw RunError(std::string("a library lacks the symbol ") + name);
  return address;
}

bool is_loaded(const std::string& name) {
  void* handle = dlopen(name.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  return handle != nullptr && dlclose(handle) == 0;
}

std::optional<std::filesystem::path> find_among(const std::vector<std::filesystem::path>& folders,
                                                const std::vector<std::string>& files) {
  for (const std::filesystem::path& folder : folders) {
    for (const std::string& file : files) {
      if (std::error_code ignored; std::filesystem::exists(folder / file, ignored)) return folder / file;
    }
  }
  return std::nullopt;
}

std::filesystem::path library_holding(const void* address) {
  Dl_info info{};
  return dladdr(address, &info) == 0 ? std::filesystem::path()
                                     : std::filesystem::weakly_canonical(info.dli_fname);
}

const Digest& build_digest() {
  static const Digest digest = digest_of(read_file(library_holding(&digest)).value_or(BRINK_VERSION));
  return digest;
}

std::filesystem::path plugin_path(const std::string& name) {
  static const std::filesystem::path folder = library_holding(&folder).parent_path();
  return folder / ("libbrink_" + name + ".so");
}

}  // namespace brink
