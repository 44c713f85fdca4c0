#include "host/run/backends.hpp"

#include <fmt/core.h>

#include <map>

#include "brink/errors.hpp"
#include "host/backend/cuda_toolkit.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace brink {

namespace {

// One that cannot be used is passed over, unless it is the last hope.
Devices usable_among(const Devices& found) {
  Devices usable;
  for (const auto& device : found) {
    try {
      device->try_out();
      usable.push_back(device);
    } catch (const RunError&) {
      if (device == found.back() && usable.empty()) throw;
    }
  }
  return usable;
}

}  // namespace

std::string Backend::device_names() const {
  std::map<std::string, int> counts;
  for (const auto& device : devices) ++counts[device->name()];
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [device, count] : counts)
    parts.push_back(count > 1 ? fmt::format("{} x {}", count, device) : device);
  return join(parts, "; ");
}

Backend open_exactly(const std::string& name, int threads, const GpuShare& share) {
  constexpr int most_threads = 4096;
  if (threads < 0 || threads > most_threads) {
    throw InputError(
        fmt::format("--threads: expected 1 to {}, or 0 for every core; found {}", most_threads, threads));
  }
  if (threads == 0) threads = available_cores();
  if (name == "cuda") return {name, usable_among(share ? share(cuda_devices()) : cuda_devices())};
  if (name == "cpu") return {name, simd_devices(threads)};
  if (name == "reference") return {name, reference_devices(threads)};
  throw InputError(fmt::format("--backend: unknown back end '{}'; {}Choose auto, {}.", name,
                               did_you_mean(name, backend_names), join(backend_names)));
}

Backend open_backend(const std::string& name, int threads, const GpuShare& share) {
  const std::string wanted = lower_case(name);
  std::string note;
  if (wanted == "auto" || wanted == "cuda") {
    try {
      return open_exactly("cuda", threads, share);
    } catch (const RunError& error) {
      if (wanted == "cuda") {
        throw RunError(
            fmt::format("the cuda back end cannot run: {}. --backend cpu needs no GPU.", error.what()));
      }
      note = fmt::format("using the CPU: {}", error.what());
    }
  }
  try {
    Backend backend = open_exactly(wanted == "auto" ? "cpu" : wanted, threads);
    backend.note = note;
    return backend;
  } catch (const RunError& error) {
    return {"reference", open_exactly("reference", threads).devices, note,
            fmt::format("using the much slower reference back end: {}", error.what())};
  }
}

}  // namespace brink
