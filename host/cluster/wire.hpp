#pragma once

#include <string>

#include "host/backend/backend.hpp"
#include "host/support/records.hpp"

// What ranks of one build say to each other.

namespace brink {

enum class RankRequest : int { list_gpus, open, compile, run, cancel, dismiss };

struct DeviceDescription {
  std::string name;
  std::string fingerprint;
  int workers;
  TaskSize task_size;
};

}  // namespace brink
