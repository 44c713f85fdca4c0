#pragma once

#include "host/cluster/transport.hpp"
#include "host/run/backends.hpp"

// How ranks divide cores and GPUs.

namespace brink {

// `asked` is the option, with 0 for the default.
int threads_for_rank(int asked, const Transport::Place& place);

using Uuids = std::vector<std::string>;

// From the GPUs that each rank sees, those that it is to use. Each GPU goes to one of the ranks that see it. A
// rank that is left without any shares one.
std::vector<Uuids> dealt_gpus(const std::vector<Uuids>& seen);

Uuids uuids_of(const Devices& devices);
Devices with_uuids(Devices devices, const Uuids& wanted);

}  // namespace brink
