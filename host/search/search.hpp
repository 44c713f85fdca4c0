#pragma once

#include <string>
#include <vector>

#include "host/search/prober.hpp"

namespace brink {

// Replicates from 1 are the rounds that locate a zero, and those from here on are the attempts of a scan.
inline constexpr std::uint32_t scan_replicates = 100;

// Something that asks for probes, round after round, until it has its answer.
class Search {
 public:
  virtual ~Search() = default;

  // None once it has finished.
  virtual std::vector<Probe> next_probes() = 0;
  virtual void receive(std::span<const Reading> readings) = 0;
};

// One point of the other axes, along which a parameter is searched. Budgets count path-steps and never time, so
// that results do not depend on the machine.
struct Line {
  Point point;
  const StudyData& study;
  const SearchRange& range;
  const Prober& prober;
  double spent = 0;
  int stretch = 0;            // the least for any probe; see settling.hpp
  bool is_unsettled = false;  // and the budget allows no more

  // What the probes came across.
  int dying_resident = -1;
  bool had_failures = false;

  Probe probe(const Criterion& criterion, double value, Probe::Depth depth, const Effort& effort,
              std::uint32_t replicate) const;
  // Takes the probes' cost from the budget, unless that would use more than `share` of it.
  bool pay_for(const std::vector<Probe>& probes, double share = 1);
  void note(const Reading& reading);
};

// Runs the searches to their ends, with each round's probes together.
void run_searches(const std::vector<Search*>& searches, Prober& prober, const std::string& stage);

// The study's axes but the searched parameter, and then a sample of that parameter's range as the last axis.
Grid grid_for_search(const StudyData& study, const SearchRange& range);

// Calls `search` for the lines of that grid, as many at a time as fill a device without filling memory.
void for_batches_of_lines(
    const Problem& problem, const SearchRange& range, const Prober& prober,
    const std::function<void(std::vector<Line>& lines, const std::string& stage)>& search);

// The grid without its last axis.
Grid lines_of(const Grid& grid);

}  // namespace brink
