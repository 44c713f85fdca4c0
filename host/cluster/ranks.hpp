#pragma once

#include "brink/run.hpp"
#include "host/run/backends.hpp"

namespace brink {

// The back end that the options ask for, on every rank of their cluster if they name one.
// `species_steps` is a guess at the work, by which `auto` keeps a small job on the CPU.
Backend open_on_all_ranks(const RunOptions& options, double species_steps);

}  // namespace brink
