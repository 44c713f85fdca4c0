#pragma once

#include <stdexcept>

namespace brink {

// The study, model or options are wrong. The message gives the file, the place and the fix.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The input is sound, but the machine could not do the work: no GPU, a full disk, a failed launch.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The caller asked the run to stop.
class Interrupted : public RunError {
 public:
  using RunError::RunError;
};

}  // namespace brink
