#include "host/backend/compiler.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <fstream>

#include "brink/errors.hpp"
#include "host/codegen/kernel_cache.hpp"
#include "host/support/embedded.hpp"
#include "host/support/files.hpp"
#include "host/support/machine.hpp"
#include "host/support/process.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// Nothing in a temporary folder needs to survive a crash, so it is not synced.
void write_scratch_file(const std::filesystem::path& path, std::string_view bytes) {
  create_folder(path.parent_path());
  std::ofstream file(path, std::ios::binary);
  if (!(file << bytes).flush())
    throw RunError(fmt::format("cannot write {}: {}", path.string(), last_system_error()));
}

std::unique_ptr<SharedLibrary> load_from_bytes(const std::string& binary, const std::filesystem::path& parent) {
  const TemporaryFolder folder(parent);
  write_scratch_file(folder.path() / "kernel.so", binary);
  return std::make_unique<SharedLibrary>(folder.path() / "kernel.so");
}

// Clusters keep compilers from before C++17.
bool is_old(const std::filesystem::path& compiler) {
  constexpr int least_version = 10;
  const ProcessResult version = run_process({compiler, "-dumpversion"});
  return version.status != 0 || std::strtol(version.output.c_str(), nullptr, 10) < least_version;
}

}  // namespace

Compiler::Compiler() : target_(environment("BRINK_MARCH").empty() ? "native" : environment("BRINK_MARCH")) {
  const std::string chosen = environment("BRINK_CXX");
  const std::optional<std::filesystem::path> zig =
      chosen.empty() ? find_program(environment("BRINK_ZIG").empty() ? "zig" : environment("BRINK_ZIG"))
                     : std::nullopt;
  const auto candidates =
      chosen.empty() ? std::vector<std::string>{"c++", "g++", "clang++"} : std::vector{chosen};
  for (const std::string& name : candidates) {
    if (const auto found = find_program(name); found && !(zig && is_old(*found))) {
      program_ = *found;
      return;
    }
  }
  if (!zig)
    throw RunError(fmt::format(
        "no C++ compiler was found (looked for {}); install g++, or name one in BRINK_CXX", join(candidates)));
  program_ = zig.value();
}

const std::vector<std::string>& Compiler::kernel_flags() {
  static const std::vector<std::string> flags = {
    "-O2",
    "-ffp-contract=fast",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-signed-zeros",
    "-fno-strict-aliasing",
    "-fvisibility-inlines-hidden",
#if defined(__x86_64__)
    "-mprefer-vector-width=512"
#endif
  };
  return flags;
}

std::string Compiler::instruction_set() const {
  if (target_ != "native") return target_;
  const std::string features = processor_features() + " ";
  for (const auto& [flag, name] :
       {std::pair{" avx512dq ", "AVX-512"}, {" avx2 ", "AVX2"}, {" asimd ", "NEON"}}) {
    if (features.find(flag) != std::string::npos) return name;
  }
  return "128-bit vectors";
}

std::string Compiler::fingerprint() const {
  return fmt::format("{} {} {}", std::filesystem::canonical(program_).filename().string(),
                     std::filesystem::file_size(program_), instruction_set());
}

std::unique_ptr<SharedLibrary> Compiler::load(const std::string& source,
                                              const std::vector<std::string>& flags) const {
  std::vector<std::string> command = {program_, "-std=c++17", "-shared",          "-fPIC",
                                      "-pipe",  "-w",         "-march=" + target_};
  command.insert(command.end(), flags.begin(), flags.end());
  // The compiler's file stands for its version, which would take a process to ask for.
  const std::string toolchain =
      fmt::format("{} {} {} {} {}", join(command, " "), std::filesystem::file_size(program_),
                  std::filesystem::last_write_time(program_).time_since_epoch().count(), processor_name(),
                  processor_features());
  const std::string binary = cached_kernel(source, toolchain, [&] { return compile(source, command); });
  try {
    return load_from_bytes(binary, std::filesystem::temp_directory_path());
  } catch (const std::runtime_error&) {
    // Clusters often forbid running code from /tmp.
    if (kernel_cache_folder().empty()) throw;
    return load_from_bytes(binary, kernel_cache_folder());
  }
}

std::string Compiler::compile(const std::string& source, std::vector<std::string> command) const {
  const TemporaryFolder folder;
  for (const EmbeddedFile& header : embedded_kernel_headers())
    write_scratch_file(folder.path() / header.path, header.text);
  write_scratch_file(folder.path() / "model.cpp", source);
  // Zig's own driver first builds the standard library, which takes a minute and which no kernel needs.
  const bool links_apart = is_zig() && source.find("#include <") == std::string::npos;
  command.insert(command.end(), {"-I.", "model.cpp", "-o", links_apart ? "model.o" : "model.so"});
  if (links_apart) {
    command.insert(command.begin() + 1,
                   {"clang", "-c", "-nostdinc", "-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics"});
  } else if (is_zig()) {
    command.insert(command.begin() + 1, "c++");
  }
  ProcessResult result = run_process(command, folder.path());
  if (links_apart && result.status == 0)
    result = run_process({program_, "ld.lld", "-shared", "model.o", "-o", "model.so"}, folder.path());
  std::optional<std::string> binary = read_file(folder.path() / "model.so");
  if (result.status != 0 || !binary) {
    constexpr std::size_t most_shown = 4000;
    throw RunError(
        fmt::format("{} could not compile the model; --backend reference needs no compiler. It said:\n{}",
                    program_.string(), result.output.substr(0, most_shown)));
  }
  return std::move(*binary);
}

}  // namespace brink
