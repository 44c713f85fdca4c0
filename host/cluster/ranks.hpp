#pragma once

#include "brink/run.hpp"
#include "host/run/backends.hpp"

namespace brink {

// The back end that the options ask for, on every rank of their cluster if they name one.
Backend open_on_all_ranks(const RunOptions& options);

// This rank's share of a machine's GPUs. If there are fewer than ranks, some are shared.
Devices share_of_gpus(const Devices& all, int local_rank, int local_ranks);

}  // namespace brink
