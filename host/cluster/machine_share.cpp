#include "host/cluster/machine_share.hpp"

#include <algorithm>
#include <thread>

#include "host/support/threads.hpp"

namespace brink {

// Ranks that are not bound to cores of their own would each take the whole machine.
int threads_for_rank(int asked, const Transport::Place& place) {
  if (asked != 0) return asked;
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / place.local_ranks, 1,
                    available_cores());
}

Devices share_of_gpus(const Devices& all, int local_rank, int local_ranks) {
  Devices own;
  for (std::size_t i = local_rank % all.size(); i < all.size(); i += local_ranks) own.push_back(all[i]);
  return own;
}

GpuShare own_gpus(const Transport::Place& place) {
  return [place](const Devices& all) { return share_of_gpus(all, place.local_rank, place.local_ranks); };
}

}  // namespace brink
