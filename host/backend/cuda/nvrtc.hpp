#pragma once

#include <string>
#include <vector>

#include "host/backend/cuda/target.hpp"

namespace brink::gpu {

std::string nvrtc_version();
std::vector<int> supported_architectures();

// The source compiled by NVRTC, or taken from the cache. The device's name keeps an emulator's entries apart.
std::string device_code(const std::string& source, const Target& target, const std::string& device_name,
                        bool fuses_explicitly = false);

// The same, without the cache.
std::string compile_afresh(const std::string& source, const Target& target, bool fuses_explicitly);

}  // namespace brink::gpu
