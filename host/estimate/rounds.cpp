#include "host/estimate/rounds.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace brink {

void run_searches(const std::vector<Search*>& searches, const Prober& prober, const std::string& stage) {
  auto active = std::ssize(searches);
  for (int round = 1;; ++round) {
    std::vector<Probe> probes;
    std::vector<std::size_t> counts;
    for (Search* search : searches) {
      search->offer(static_cast<double>(prober.traits().width) / static_cast<double>(active));
      const std::vector<Probe> own = search->next_probes();
      probes.insert(probes.end(), own.begin(), own.end());
      counts.push_back(own.size());
    }
    if (probes.empty()) return;
    active = std::ssize(counts) - std::count(counts.begin(), counts.end(), 0);
    const std::vector<Reading> readings = prober.run(probes, fmt::format("{}, round {}", stage, round));
    for (std::size_t s = 0, first = 0; s < searches.size(); first += counts[s++]) {
      if (counts[s] > 0) searches[s]->receive(std::span(readings).subspan(first, counts[s]));
    }
  }
}

}  // namespace brink
