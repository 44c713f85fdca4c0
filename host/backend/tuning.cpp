#include "host/backend/tuning.hpp"

#include <fmt/format.h>

#include "brink/errors.hpp"
#include "host/codegen/kernel_cache.hpp"
#include "host/support/files.hpp"
#include "host/support/hash.hpp"

namespace brink {
namespace {

std::filesystem::path tuning_file(const Device& device) {
  const std::filesystem::path folder = kernel_cache_folder();
  return folder.empty() ? folder : folder / ("tuning-" + hex(digest_of(device.fingerprint())));
}

std::string text_of(const Tuning& tuning) {
  return fmt::format("{} threads, {} points\n", tuning.threads_per_block, tuning.points_per_thread);
}

}  // namespace

Tuning saved_tuning(const Device& device) {
  const std::optional<std::string> text = read_file(tuning_file(device));
  for (const Tuning& tuning : device.tunings()) {
    if (text == text_of(tuning)) return tuning;
  }
  return {};
}

Tuning tune_for_speed(const Devices& devices, const std::function<double()>& measure_speed) {
  const auto tune_all = [&](const Tuning& tuning) {
    for (const auto& device : devices) device->tune(tuning);
  };
  Tuning best;
  double best_speed = 0;
  for (const Tuning& tuning : devices[0]->tunings()) {
    tune_all(tuning);
    const double speed = measure_speed();
    if (speed > best_speed) best = tuning;
    best_speed = std::max(best_speed, speed);
  }
  tune_all(best);
  try {
    if (const std::filesystem::path file = tuning_file(*devices[0]); !file.empty())
      write_file(file, text_of(best));
  } catch (const RunError&) {
    // A read-only cache leaves later runs with the default.
  }
  return best;
}

}  // namespace brink
