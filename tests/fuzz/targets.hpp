#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

// What tools/fuzz runs. Each target takes any bytes, and returns whether they were valid input. A refusal is a
// right answer; any exception that escapes is a fault.
namespace brink::fuzz {

bool formula(std::string_view bytes);
// Leading lines of the form "--set KEY=VALUE" are settings, and the rest is the file.
bool study(std::string_view bytes);
bool saved_state(std::string_view bytes);

inline void require(bool holds, const std::string& promise) {
  if (!holds) throw std::logic_error("broken promise: " + promise);
}

}  // namespace brink::fuzz
