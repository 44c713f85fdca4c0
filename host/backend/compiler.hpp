#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "host/support/shared_library.hpp"

namespace brink {

// The system's C++ compiler: $BRINK_CXX, or else the first of c++, g++ and clang++. Without a recent one, the
// clang in $BRINK_ZIG or `zig`. $BRINK_MARCH replaces `native` as the target.
class Compiler {
 public:
  // Throws a RunError if there is none.
  Compiler();

  // Compiles a source that may include the kernel headers, or takes it from the cache, and loads it.
  std::unique_ptr<SharedLibrary> load(const std::string& source, const std::vector<std::string>& flags) const;

  const std::filesystem::path& program() const { return program_; }
  bool is_zig() const { return program_.filename() == "zig"; }

  // Such as "AVX-512".
  std::string instruction_set() const;

  // The compiler and the instruction set, which together decide a kernel's rounding. A job that is resumed on
  // another node of a cluster has the same one.
  std::string fingerprint() const;

  static const std::vector<std::string>& kernel_flags();

 private:
  std::string compile(const std::string& source, std::vector<std::string> command) const;

  std::filesystem::path program_;
  std::string target_;
};

}  // namespace brink
