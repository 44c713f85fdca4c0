#pragma once

#include <span>
#include <string_view>

// Files that the build puts inside the library, so that it needs nothing beside it at run time.

namespace brink {

struct EmbeddedFile {
  std::string_view path;  // from the top of the source tree
  std::string_view text;
};

std::span<const EmbeddedFile> embedded_models();
std::span<const EmbeddedFile> embedded_kernel_headers();
std::span<const EmbeddedFile> embedded_benchmarks();
std::span<const EmbeddedFile> embedded_schemas();

}  // namespace brink
