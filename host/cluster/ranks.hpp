#pragma once

#include "brink/run.hpp"
#include "host/run/backends.hpp"

namespace brink {

// The back end that the options ask for, on every rank of their cluster if they name one.
Backend open_on_all_ranks(const RunOptions& options);

}  // namespace brink
