#pragma once

#include <stdexcept>
#include <string>

namespace brink {

// A mistake of brink's own. The message is for a user, who can only report it.
[[noreturn]] inline void internal_fault(const std::string& what) {
  throw std::logic_error(
      "brink has met a fault of its own and stopped, so as to give no wrong result. Your study is not to "
      "blame; please report it with these words: " +
      what);
}

// States what must hold. It is checked in every build, so keep it out of inner loops.
inline void invariant(bool holds, const char* what) {
  if (!holds) internal_fault(std::string("expected that ") + what);
}

}  // namespace brink
