#pragma once

#include "host/cluster/transport.hpp"
#include "host/run/backends.hpp"

// How the ranks on one machine divide its cores and GPUs.

namespace brink {

// `asked` is the option, with 0 for the default.
int threads_for_rank(int asked, const Transport::Place& place);

// If there are fewer GPUs than ranks, some are shared.
Devices share_of_gpus(const Devices& all, int local_rank, int local_ranks);

GpuShare own_gpus(const Transport::Place& place);

}  // namespace brink
