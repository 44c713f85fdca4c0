#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "host/support/hash.hpp"

namespace brink {

// A library that was loaded at run time. Failures are RunErrors, in the loader's words.
class SharedLibrary {
 public:
  // With `global`, later libraries can see its symbols, and it stays loaded.
  explicit SharedLibrary(const std::filesystem::path& path, bool global = false);
  SharedLibrary(const SharedLibrary&) = delete;
  SharedLibrary& operator=(const SharedLibrary&) = delete;
  ~SharedLibrary();

  template <class T>
  T* find(const char* name) const {
    return reinterpret_cast<T*>(address_of(name));
  }

 private:
  void* address_of(const char* name) const;

  void* handle_;
};

// Whether a library of this name, such as "libm.so.6", is in the process.
bool is_loaded(const std::string& name);

// The first of these files that exists, in the first folder that has any.
std::optional<std::filesystem::path> find_among(const std::vector<std::filesystem::path>& folders,
                                                const std::vector<std::string>& files);

// The file of the loaded library that holds this address.
std::filesystem::path library_holding(const void* address);

// Of the file of brink's own library.
const Digest& build_digest();

// Where an optional part, such as "cuda", would be: beside brink's own library.
std::filesystem::path plugin_path(const std::string& name);

}  // namespace brink
