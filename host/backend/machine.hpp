#pragma once

#include <string>

namespace brink {

std::string processor_name();

double bytes_of_memory();

// The processor's feature flags, which decide what -march=native means.
std::string processor_features();

}  // namespace brink
