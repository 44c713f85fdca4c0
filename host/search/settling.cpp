#include "host/search/settling.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace brink {
namespace {

// Where a line's verdict rests, and the change in the criterion that would upset it; NaN if only its sign
// counts.
struct Footing {
  double value;
  Effort effort;
  double allowed = NAN;
};

std::vector<Footing> footings_of(const LineResult& result) {
  std::vector<Footing> footings;
  for (const Crossing& crossing : result.crossings) {
    const double value = std::isnan(crossing.value) ? (crossing.low + crossing.high) / 2 : crossing.value;
    footings.push_back({value, crossing.effort, crossing.slope * (crossing.high - crossing.low) / 2});
  }
  if (!footings.empty()) return footings;
  const std::vector<Scan::Station>& stations = result.scan->stations();
  const auto nearest = std::min_element(stations.begin(), stations.end(), [](const auto& a, const auto& b) {
    return std::abs(a.reading.value()) < std::abs(b.reading.value());
  });
  return {{nearest->value, nearest->effort}};
}

struct Check {
  LineResult* result;
  Footing footing;
};

// At the footing's own horizon, and at as long a one as the budget allows; or none.
std::vector<Probe> looks_for(const Check& check, int paths) {
  const Scan& scan = *check.result->scan;
  const Effort& own = check.footing.effort;
  const auto look = [&](int count, int doublings) {
    return scan.line().probe(scan.criterion(), check.footing.value, Probe::Depth::coarse,
                             {count, own.refinement, own.stretch + doublings},
                             3 * scan_replicates + paths + doublings);
  };
  for (int doublings = 5; doublings >= 2; --doublings) {
    std::vector<Probe> probes = {look(8 * paths, 0), look(paths, doublings)};
    if (scan.line().pay_for(probes)) return probes;
  }
  return {};
}

enum class Finding { settled, suspect, spreading, moved };

Finding compared(const Reading& near, const Reading& far, const Footing& footing) {
  if (near.has_failed() || far.has_failed()) return Finding::settled;
  const double allowed = std::isnan(footing.allowed) ? std::abs(near.value()) / 4 : footing.allowed;
  const double gap = std::abs(far.value() - near.value());
  const double noise = std::hypot(near.sampling(), far.sampling());
  if (gap > std::max(allowed, 2 * noise)) return Finding::moved;
  // A settled average spreads about a fifth as much over the longer run. One with a long memory does not, and
  // its noise can hide the gap.
  const double spread_ratio = noise > allowed ? far.spread / near.spread : 0;
  if (spread_ratio > 1) return Finding::spreading;
  return spread_ratio > 0.5 || gap > std::max(allowed, noise) ? Finding::suspect : Finding::settled;
}

}  // namespace

std::vector<LineResult*> unsettled_among(const std::vector<LineResult*>& results, Prober& prober,
                                         const std::string& stage) {
  std::vector<Check> open;
  for (LineResult* result : results) {
    if (!result->scan->criterion().is_long_run()) continue;
    for (const Footing& footing : footings_of(*result)) open.push_back({result, footing});
  }
  constexpr int few_paths = 16;  // too few to fit every control, so their spread proves nothing
  constexpr int more_paths = 128;
  std::set<LineResult*> moved;
  for (const int paths : {few_paths, more_paths}) {
    std::vector<Check> made;
    std::vector<Probe> probes;
    for (const Check& check : std::exchange(open, {})) {
      const std::vector<Probe> looks =
          moved.contains(check.result) ? std::vector<Probe>() : looks_for(check, paths);
      probes.insert(probes.end(), looks.begin(), looks.end());
      if (!looks.empty()) made.push_back(check);
    }
    const std::vector<Reading> readings = prober.run(probes, stage);
    for (std::size_t i = 0; i < made.size(); ++i) {
      const Finding finding = compared(readings[2 * i], readings[2 * i + 1], made[i].footing);
      if (finding == Finding::moved || (finding == Finding::spreading && paths == more_paths)) {
        moved.insert(made[i].result);
      } else if (finding != Finding::settled) {
        open.push_back(made[i]);
      }
    }
  }
  std::vector<LineResult*> unsettled = results;
  std::erase_if(unsettled, [&](LineResult* result) { return !moved.contains(result); });
  return unsettled;
}

bool lengthen(LineResult& result) {
  Line& line = result.scan->line();
  Effort effort;
  for (const Footing& footing : footings_of(result))
    effort.stretch = std::max(effort.stretch, footing.effort.stretch);

  // A scan, and as much again three times over for what follows it.
  const Effort longer{std::int64_t{64} * line.range.scan, 0, effort.stretch + 3};
  const Probe redo = line.probe(result.scan->criterion(), line.range.from, Probe::Depth::quick, longer, 0);
  if (line.spent + line.prober.cost_of(redo) <= line.range.budget) {
    line.stretch = longer.stretch;
    line.dying_resident = -1;
    return true;
  }
  line.is_unsettled = true;
  result.crossings = {{.low = line.range.from, .high = line.range.to, .effort = effort}};
  return false;
}

}  // namespace brink
