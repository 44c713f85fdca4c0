#include "host/cluster/machine_share.hpp"

#include <algorithm>
#include <map>
#include <thread>

#include "host/support/threads.hpp"

namespace brink {

// Ranks that are not bound to cores of their own would each take the whole machine.
int threads_for_rank(int asked, const Transport::Place& place) {
  if (asked != 0) return asked;
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / place.local_ranks, 1,
                    available_cores());
}

std::vector<Uuids> dealt_gpus(const std::vector<Uuids>& seen) {
  std::map<std::string, std::vector<std::size_t>> viewers;
  for (std::size_t rank = 0; rank < seen.size(); ++rank) {
    for (const std::string& gpu : seen[rank]) viewers[gpu].push_back(rank);
  }
  std::vector<Uuids> dealt(seen.size());
  for (const auto& [gpu, ranks] : viewers)
    dealt[std::ranges::min(ranks, {}, [&](std::size_t rank) { return dealt[rank].size(); })].push_back(gpu);
  for (std::size_t rank = 0; rank < seen.size(); ++rank) {
    if (dealt[rank].empty() && !seen[rank].empty()) dealt[rank] = {seen[rank][rank % seen[rank].size()]};
  }
  return dealt;
}

Uuids uuids_of(const Devices& devices) {
  Uuids uuids;
  for (const auto& device : devices) uuids.push_back(device->uuid());
  return uuids;
}

Devices with_uuids(Devices devices, const Uuids& wanted) {
  std::erase_if(devices, [&](const auto& device) { return std::ranges::count(wanted, device->uuid()) == 0; });
  return devices;
}

}  // namespace brink
