#pragma once

#include <string>

namespace brink {

std::string processor_name();

// The processor's feature flags, which decide what -march=native means.
std::string processor_features();

}  // namespace brink
