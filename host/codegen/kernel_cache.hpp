#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace brink {

// The compiled form of `source`, from the user's cache or else from `compile`. `toolchain` names everything
// else that the result depends on: the compiler, its flags and the target. The kernel headers are part of the
// key.
//
// An entry carries a checksum and appears atomically, so processes can share the cache, and a damaged entry is
// rebuilt. If no private cache can be had, every call compiles.
std::string cached_kernel(const std::string& source, const std::string& toolchain,
                          const std::function<std::string()>& compile);

// $BRINK_CACHE_DIR, or brink under $XDG_CACHE_HOME or ~/.cache. Empty if there is none that only the user can
// write.
std::filesystem::path kernel_cache_folder();

}  // namespace brink
