#pragma once

#include <optional>
#include <string>

namespace brink {

std::string processor_name();

double bytes_of_memory();

// The processor's feature flags, which decide what -march=native means.
std::string processor_features();

// The version line of the one that is loaded, if any.
std::optional<std::string> nvidia_driver();

}  // namespace brink
