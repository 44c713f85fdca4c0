#pragma once

#include "host/backend/launch_shape.hpp"
#include "host/commands/crosscheck/trial.hpp"

namespace brink {

// Code that only some kernels have, with a study that needs it.
struct KernelKind {
  std::string name;
  std::string backend;  // if only one has it
  Trial::Use use;
  std::string study;
  // Whether a kernel is of this kind, given its variant on a GPU.
  bool (*is_in)(const Recipe&, const CudaVariant&);
};

// Every kind, beyond those of the shipped models' paths.
const std::vector<KernelKind>& kernel_kinds();

}  // namespace brink
