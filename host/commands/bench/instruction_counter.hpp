#pragma once

#include <functional>
#include <optional>

namespace brink {

struct InstructionCounts {
  double instructions;
  double lane_efficiency;
};

// Counts what path kernels execute under a GPU emulator. It is a plug-in of the build tree, from
// tools/emulator.
class InstructionCounter {
 public:
  virtual ~InstructionCounter() = default;
  virtual std::optional<InstructionCounts> during(const std::function<void()>& work) const = 0;
};

}  // namespace brink
