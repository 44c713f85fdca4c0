#include "host/support/machine.hpp"

#include <unistd.h>
#include <fstream>

#include "host/support/text.hpp"

namespace brink {
namespace {

std::string processor_entry(std::string_view on_x86, std::string_view on_arm) {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    const std::string_view key = trimmed(std::string_view(line).substr(0, line.find(':')));
    if (key == on_x86 || key == on_arm) return std::string(trimmed(line.substr(line.find(':') + 1)));
  }
  return "unknown processor";
}

}  // namespace

double bytes_of_memory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

std::optional<std::string> nvidia_driver() {
  std::string line;
  if (std::ifstream file("/proc/driver/nvidia/version"); std::getline(file, line)) return line;
  if (access("/usr/lib/wsl/lib/libcuda.so.1", R_OK) == 0) return "that of Windows, through WSL";
  return std::nullopt;
}

std::string processor_name() { return processor_entry("model name", "CPU part"); }
std::string processor_features() { return processor_entry("flags", "Features"); }

}  // namespace brink
