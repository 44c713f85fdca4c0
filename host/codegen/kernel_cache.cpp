#include "host/codegen/kernel_cache.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include "brink/errors.hpp"
#include "host/support/embedded.hpp"
#include "host/support/files.hpp"
#include "host/support/hash.hpp"
#include "host/support/process.hpp"
#include "host/support/records.hpp"

namespace brink {
namespace {

std::filesystem::path chosen_cache_folder() {
  if (const std::string own = environment("BRINK_CACHE_DIR"); !own.empty()) return own;
  if (const std::string xdg = environment("XDG_CACHE_HOME"); !xdg.empty()) return xdg + "/brink";
  if (const std::string home = environment("HOME"); !home.empty()) return home + "/.cache/brink";
  return {};
}

// Entries are code that will run, so nobody else may have been able to write them.
bool is_only_ours(const std::filesystem::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && status.st_uid == geteuid() &&
         (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

}  // namespace

std::filesystem::path kernel_cache_folder() {
  const std::filesystem::path chosen = chosen_cache_folder();
  if (chosen.empty()) return {};
  std::error_code ignored;
  std::filesystem::create_directories(chosen.parent_path(), ignored);
  std::filesystem::path kernels = chosen / "kernels";
  mkdir(chosen.c_str(), S_IRWXU);
  mkdir(kernels.c_str(), S_IRWXU);
  return is_only_ours(kernels) ? kernels : std::filesystem::path();
}

std::string cached_kernel(const std::string& source, const std::string& toolchain,
                          const std::function<std::string()>& compile) {
  const std::filesystem::path folder = kernel_cache_folder();
  if (folder.empty()) return compile();

  std::string everything = encoded(toolchain, source);
  for (const EmbeddedFile& header : embedded_kernel_headers()) everything += header.text;
  const std::string key = hex(digest_of(everything));
  const auto checksum = [&](std::string_view binary) { return hex(digest_of(key + hex(digest_of(binary)))); };

  if (const std::optional<std::string> entry = read_file(folder / key); entry && entry->size() > key.size()) {
    std::string binary = entry->substr(key.size());
    if (entry->starts_with(checksum(binary))) return binary;
  }
  std::string binary = compile();
  try {
    write_file(folder / key, checksum(binary) + binary);
  } catch (const RunError&) {
    // A full or read-only cache costs only the next compile.
  }
  return binary;
}

}  // namespace brink
